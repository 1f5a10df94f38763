"""Which column of a count table plays which part, from its name and its values."""

import re
from collections.abc import Mapping

from codecore.core.errors import InputError, Question
from codecore.core.notices import Message, about
from codecore.counts import vocabulary as names
from codecore.counts.directions import SPLIT, standard_direction
from codecore.counts.reading.degrees import TWO_ANGLES
from codecore.counts.reading.sample import DATE, STRICT_DATE, YEAR, Guess, Sample
from codecore.counts.reading.stretches import stretch_in
from codecore.counts.reading.time_columns import guess_times
from codecore.counts.settings import CountSettings
from codecore.counts.vocabulary import SYNONYMS, WORDS, key_of, plain_name
from codecore.counts.worded_ways import heading_in, one_way_in
from codecore.tables.model import Table

_CLOCK = r"(?i)\d[\d:.,h]*\s*(?:[ap]\.?m\.?|uhr)?(?:\s*(?:-|–|to)\s*\d.*)?"
_POSITION = (
    r'(?i)(?:multi)?(?:point|linestring)\s*z?\s*\(.*|\{.*"Point".*'
    r"|\(?-?\d+\.\d+\s*,\s*-?\d+\.\d+\)?"
)
_LINE = r'(?is)(?:multi)?linestring\s*z?\s*\(.*|\{.*"(?:Multi)?LineString".*'
_LOOKS = {
    "time": f"{_CLOCK}|{DATE}",
    "year": YEAR,
    "month": r"0?[1-9]|1[0-2]",
    "day": r"[0-2]?\d|3[01]",
    "minute": r"[0-5]?\d",
    "error": r".*\d.*",
}
"""What most values must look like, for a role whose names have other uses."""

_PAIRS = (("lat", "lon"), ("x", "y"), ("from_node", "to_node"), ("from_street", "to_street"))
_NEEDS = {"via_node": "to_node", "to_link": "link_id", "exit": "approach", "between": "street"}
_NEEDS |= {"month": "year", "day": "month", "minute": "time"}
_COORDINATES = {"lat", "x", "position"}
LOCATIONS = _COORDINATES | {"from_node", "link_id", "junction", "to_street", "between"}
_ID_WORD = names.any_word("id ident nr no num number code ref")


def column_named(table: Table, heading: str, purpose: str, setting: Message) -> str:
    """Return the column under a heading that the user gave in a setting."""
    exact = [column for column, own in table.headings.items() if own == heading]
    if found := (exact[0] if len(exact) == 1 else table.find(heading)):
        return found
    raise InputError(
        f"{table.name} has no column {heading!r} {purpose}. Its columns are "
        f"{table.listed_headings}. Name one of them" + setting + "."
    )


def role_column(table: Table, heading: str, role: str) -> str:
    """Return the column that the user named for a role."""
    return column_named(table, heading, f"for the role {role}", about("column", f"{role}=HEADING"))


def column_roles(sample: Sample, settings: CountSettings) -> dict[str, str]:
    """Return the column for each role that the table has, apart from the counts themselves."""
    table, headed = sample.table, set(sample.table.headings.values())
    chosen = {
        role: [
            role_column(table, heading, role)
            for heading in headings
            # A count may also be named by what a family of columns has in common.
            if role not in ("count", "rate") or heading in headed or table.find(heading)
        ]
        for role, headings in settings.columns
    }
    taken = {column for columns in chosen.values() for column in columns}
    given = {r: found[0] for r, found in chosen.items() if found and r not in ("count", "rate")}
    guessed = _guesses(sample, [c for c in table.columns if c not in taken], given)
    roles = {role: column for role, column in guessed.items() if role not in chosen} | given
    if given.keys() & _COORDINATES:
        rivals = {"lat", "lon", "x", "y", "position"} - given.keys()
        rivals -= {role for pair in _PAIRS if given.keys() & set(pair) for role in pair}
        roles = {role: column for role, column in roles.items() if role not in rivals}
    for role, needed in _NEEDS.items():
        if needed not in roles and role not in given:
            roles.pop(role, None)
    return roles


def whole_roles(roles: Mapping[str, str]) -> dict[str, str]:
    """Return the roles without halves of pairs."""
    halves = [pair for pair in _PAIRS if (pair[0] in roles) != (pair[1] in roles)]
    return {r: column for r, column in roles.items() if not any(r in pair for pair in halves)}


def refuse_unlocated(table: Table, roles: Mapping[str, str], *, are_vehicles: bool) -> None:
    """Refuse a table that has no location."""
    if whole_roles(roles).keys() & LOCATIONS:
        return
    for pair in _PAIRS:
        if len(absent := {*pair} - roles.keys()) == 1:
            raise InputError(
                f"{table.name} has no column {(role := absent.pop())!r}. Its columns are "
                f"{table.listed_headings}. Name it" + about("column", f"{role}=HEADING") + "."
            )
    kind = "has a row for each vehicle, but " * are_vehicles
    kind += "is laid out as a report, and " * any(it.code == "read_as_report" for it in table.notes)
    raise Question(
        f"{table.name} {kind}does not say where its counts were made. Give a file of the sites' "
        "locations, with one row if there is one site"
        + about("locations")
        + ". Or name the columns that do say: lat and lon, x and y, link_id, from_node and "
        "to_node, or street and between"
        + about("column", "link_id=HEADING")
        + f". Its columns are {table.listed_headings}.",
        table.name,
        "locations",
        {},
    )


def _guesses(sample: Sample, free: list[str], given: Mapping[str, str]) -> dict[str, str]:
    guess = Guess(sample, free, given, dict(given))
    _by_heading(guess)
    _guess_ends(guess)
    _guess_places(guess)
    guess_times(guess)
    guess.take("estimated", [it for it in guess.unread() if _marks_estimates(sample, it)])
    _guess_ways(guess)
    _drop_misleading(sample, guess.roles, given)
    return guess.roles


def _by_heading(guess: Guess) -> None:
    sample, table, roles = guess.sample, guess.sample.table, guess.roles
    keys = {column: key_of(table.headings[column]) for column in guess.free}
    shape = table.geometry
    has_shapes = shape in keys and sample.filled(shape) and not guess.given.keys() & _COORDINATES
    if shape and has_shapes:
        roles["position"] = shape
        # A map server numbers its features afresh, as in `counts.17`.
        guess.free = [c for c in keys if keys[c] != "id" or not sample.looks(c, r"\D.*\.\d+")]
    idle = ("lat", "lon", "x", "y") if has_shapes else ()
    for role, known in SYNONYMS.items():
        named = [c for c in guess.free if keys[c] in known and role not in idle]
        named.sort(key=lambda c: (table.headings[c].startswith("_"), known.index(keys[c])))
        if role == "date":
            named = [c for c in named if keys[c] == "date" or not sample.looks(c, r"\d\d?|\D+")]
        if role == "link_id":
            named = [c for c in named if not sample.looks(c, "https?://.*")]
        guess.take(role, [c for c in named if role not in _LOOKS or sample.looks(c, _LOOKS[role])])
        if roles.get(role) in keys:
            table.find(table.headings[roles[role]])  # Refuses a heading that is there twice.
    for role, words in WORDS.items():
        found = guess.worded(names.any_word(words)) * (role not in idle)
        if role != "site_id":
            found = [c for c in found if c in sample.numeric or sample.looks(c, r".*\d\s*[°º].*")]
        guess.take(role, found)
    if shape:
        ids = guess.worded(_ID_WORD)
        guess.take("site_id", [c for c in ids if 2 * len({*sample.filled(c)}) > len(sample.cells)])


def _guess_ends(guess: Guess) -> None:
    """Take columns called `from` and `to` as times, cross streets or nodes."""
    sample, roles = guess.sample, guess.roles
    start, end, via = (
        [c for c in guess.free if key_of(sample.table.headings[c]) == name]
        for name in ("from", "to", "via")
    )
    if not (start and end):
        return
    kind = "street" if "street" in roles and start[0] not in sample.numeric else "node"
    if sample.looks(start[0], rf"\d\d?:\d\d.*|{STRICT_DATE}"):
        guess.take("start", start)
        guess.take("end", end)
    elif kind == "street" or not roles.keys() & _COORDINATES:
        guess.take(f"from_{kind}", start)
        guess.take(f"to_{kind}", end)
        guess.take("via_node", via)


def _guess_places(guess: Guess) -> None:
    sample, roles = guess.sample, guess.roles
    if not roles.keys() & _COORDINATES:
        guess.take("position", [c for c in guess.unread() if key_of(c) in names.GRID_REFERENCE])
        for pattern in (_LINE, _POSITION, TWO_ANGLES):
            guess.take("position", guess.holding(pattern))
    if not roles.keys() & LOCATIONS:
        for across, up in _twin_axes(sample, guess.unread())[:1]:
            roles |= {"x": across, "y": up}
    if whole_roles(roles).keys() & LOCATIONS:
        return

    def naming(columns: list[str], part: int) -> list[str]:
        return [c for c in columns if sample.share(c, lambda it: stretch_in(it)[part]) > 0.5]

    # A cell that names the street as well may be the street's own.
    for column in naming(guess.free, 0)[:1]:
        roles["between"] = column
        roles.setdefault("street", column)
    guess.take("between", naming(guess.holding(r".*[^\W\d]{2}.*"), 1))


def _guess_ways(guess: Guess) -> None:
    sample, roles = guess.sample, guess.roles

    def pointing(columns: list[str]) -> list[str]:
        texts = (column for column in columns if column not in sample.numeric)
        return [column for column in texts if sample.share(column, _is_pointed) > 0.5]

    if "direction" not in roles:
        guess.take("approach", pointing(guess.worded(names.ARRIVING)))
    if "approach" in roles:
        guess.take("exit", pointing(guess.worded(names.LEAVING)))
    if not roles.keys() & {"direction", "approach"}:
        # A counter's channel is a lane or a direction.
        if (
            "lane" in roles
            and "lane" not in guess.given
            and _holds_directions(sample.filled(roles["lane"]))
        ):
            roles["direction"] = roles.pop("lane")
        texts = guess.holding(r"\D+")
        guess.take("direction", [c for c in texts if _holds_directions(sample.filled(c))])
        guess.take(
            "direction", [c for c in guess.worded(names.DIRECTION) if _names_ways(sample, c)]
        )
    splits = holding_split(sample, guess.free)
    if roles.get("direction") in splits:
        roles["split"] = roles.pop("direction")
    if "direction" not in roles:
        guess.take("split", splits)


def holding_split(sample: Sample, columns: list[str]) -> list[str]:
    """Return the columns of text such as `North Bound: 7500 / South Bound: 8100`."""

    def splits(cell: str) -> bool:
        return any(standard_direction(way.strip()) for way, _ in SPLIT.findall(cell))

    labelled = [column for column in columns if sample.looks(column, r"\D+[:=]\s*\d.*")]
    return [column for column in labelled if sample.share(column, splits) > 0.9]


def _holds_directions(cells: list[str]) -> bool:
    # Single letters may be anything, a region may be called North, and a county SB.
    pattern = r"(?i).*bound" + "|[NSEW]{1,2}/?B" * (len(set(cells)) > 1)
    spelled = sum(bool(re.fullmatch(pattern, cell)) for cell in cells) > 0.9 * len(cells)
    return spelled and all(map(standard_direction, set(cells)))


def _is_pointed(cell: str) -> bool:
    return bool(standard_direction(cell) or heading_in(cell))


def _names_ways(sample: Sample, column: str) -> bool:
    """Return whether a column with a direction's name holds them, and not the wind's or a flag."""
    if column in sample.numeric or "wind" in column:
        return False
    return sample.share(column, lambda it: _is_pointed(it) or one_way_in(it)) > 0.5


def _marks_estimates(sample: Sample, column: str) -> bool:
    if column in sample.numeric and not names.ESTIMATE.search(plain_name(column).replace("_", " ")):
        return False
    kinds = sample.table.cells[column].unique()
    if {it.lower() for it in kinds[:9]} <= {"", "0", "1", "y", "n", "yes", "no", "true", "false"}:
        return bool(names.ESTIMATE.search(column.replace("_", " "))) and not names.is_motor_class(
            column
        )
    return len(kinds) <= 12 and any(map(names.ESTIMATE.search, kinds))


def _twin_axes(sample: Sample, columns: list[str]) -> list[tuple[str, str]]:
    """Return the pairs of columns of numbers whose names differ only as `xD` and `yD` do."""
    numbers = [c for c in columns if c in sample.numeric and sample.filled(c)]
    twins = [(c, re.sub(r"^x|x$", "y", c, count=1)) for c in numbers]
    return [(across, up) for across, up in twins if up != across and up in numbers]


def _drop_misleading(sample: Sample, roles: dict[str, str], given: Mapping[str, str]) -> None:
    table = sample.table

    def guessed_from(role: str) -> str | None:
        return key_of(table.headings[roles[role]]) if role in roles and role not in given else None

    # Beside coordinates these describe a stretch of road that may be kilometres long.
    if roles.keys() & _COORDINATES and guessed_from("from_street") not in (None, "fromstreet"):
        roles.pop("from_street")
        roles.pop("to_street", None)
    if guessed_from("vehicle_class") in ("class", "classification", "mode"):
        place = [roles[role] for role in ("site_id", "link_id", "lat", "x") if role in roles]
        column = roles["vehicle_class"]
        # A class that never varies at a site is the road's.
        if not place or table.cells.groupby(place[0])[column].nunique().max() == 1:
            del roles["vehicle_class"]
    places = [roles[role] for role in ("lat", "x", "position", "link_id") if role in roles]
    if guessed_from("site_id") == "id" and places and roles.keys() & {"start", "date", "time"}:
        numbers_rows = table.cells[roles["site_id"]].is_unique
        if numbers_rows and table.cells[places[0]].nunique() < len(table) / 4:
            del roles["site_id"]
