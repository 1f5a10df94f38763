"""Which way each count runs, including where a file gives only an agency's codes."""

import re
import shlex

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools, Floats
from codecore.core.errors import InputError, Question
from codecore.core.notices import about
from codecore.counts.cleaning.combine import group_numbers
from codecore.counts.directions import (
    BOTH,
    EXIT,
    ONE_WAY,
    bearing_of,
    opposite,
    standard_direction,
    standard_directions,
    standard_movement,
)
from codecore.counts.model import INVALID, PLACE_COLUMNS, UNKNOWN_DIRECTION
from codecore.counts.remarks import Remarks, in_use, listed, set_aside
from codecore.counts.settings import CountSettings
from codecore.counts.statements import Basis, Topic
from codecore.counts.worded_ways import heading_in, is_both_ways, one_way_in
from codecore.network.bearings import compass_point, turn_angle

_ARM_WORD = r"(?i)\b(?:arm|leg|approach|side|zufahrt)\b"
_FHWA = dict(zip("123456789", ("N", "NE", "E", "SE", "S", "SW", "W", "NW", BOTH), strict=True))


def has_ids(rows: pd.DataFrame) -> Bools:
    """Return which rows name their link, and so need no direction."""
    by_nodes = (rows["from_node"] != "") & (rows["to_node"] != "")
    return ((rows["link_id"] != "") | by_nodes).to_numpy(dtype=bool)


def settle_movements(rows: pd.DataFrame) -> None:
    """Write each movement in its standard form, with the heading of `NBL` as the direction."""
    written = rows["movement"]
    found = {text: standard_movement(text) for text in written.unique()}
    if not any(found):
        return
    unknown = written.isin([text for text, meaning in found.items() if meaning is None])
    reason = "The movement {!r} is not left, through, right or u-turn."
    set_aside(rows, unknown.to_numpy() & ~has_ids(rows), INVALID, reason, written)
    heading = written.map({text: (meaning or ("",))[0] for text, meaning in found.items()})
    rows["direction"] = rows["direction"].mask(heading != "", heading)
    rows["movement"] = written.map({text: (it or ("", text))[1] for text, it in found.items()})


def headings_from_arms(arms: "pd.Series[str]", remarks: Remarks) -> "pd.Series[str]":
    """Return the way that traffic heads: `NB` as it is, and the north arm as southbound."""
    flipped = {
        text: opposite(point)
        for text in arms.unique()
        if (point := standard_direction(re.sub(_ARM_WORD, "", text).strip()))
        and not heading_in(text)
    }
    for arm, heading in list(flipped.items())[:1]:
        remarks.warn(
            "approach_is_arm",
            f"the approach {arm!r} is taken as the arm that traffic comes from, heading {heading}.",
            "If it is the heading, name the column as the direction"
            + about("column", "direction=HEADING")
            + ".",
        )
    return arms.map(lambda text: flipped.get(text, text)) if flipped else arms


def movements_from_arms(headings: "pd.Series[str]", exits: "pd.Series[str]") -> "pd.Series[str]":
    """Return the turn from each heading to the arm that traffic leaves by, or else that arm."""

    def bearings(ways: "pd.Series[str]") -> Floats:
        found = {it: standard_direction(it) or heading_in(it) for it in ways.unique()}
        return ways.map({text: bearing_of(way) for text, way in found.items()}).to_numpy(float)

    turn = turn_angle(bearings(headings), bearings(exits))
    kinds = {
        "through": abs(turn) <= 30,
        "u-turn": abs(turn) > 160,
        "right": turn > 0,
        "left": turn < 0,
    }
    names = np.select(list(kinds.values()), list(kinds), exits.to_numpy(object))
    # Half a right angle may be a turn or straight on, so the matcher must find that very arm.
    is_oblique = (abs(turn) > 30) & (abs(turn) < 60)
    names[is_oblique] = [EXIT + compass_point(each) for each in bearings(exits)[is_oblique]]
    return pd.Series(names, dtype="str")


def settle_directions(
    rows: pd.DataFrame, settings: CountSettings, remarks: Remarks, *, bearings: bool
) -> None:
    """Write standard directions, and make a two-way total of a site's two unexplained codes."""
    written = rows["direction"]
    found = standard_directions(written.unique(), bearings=bearings)
    found = {text: _in_words(text) if way is None else way for text, way in found.items()}
    direction = written.map(found).astype("str")
    # A site's own codes come last, so that they win.
    for code, meaning in sorted(settings.directions, key=lambda pair: ":" in pair[0]):
        if not (standard := standard_direction(meaning)):
            raise InputError(
                f"The direction {code!r} is said to be {meaning!r}"
                + about("direction")
                + ", which is not "
                "known. Write N, NB, a bearing or both."
            )
        site, _, own = code.rpartition(":")
        named = (written == code) | ((written == own) & (rows["site_id"] == site))
        if not named.any():
            remarks.warn(
                "direction_unused", f"no row has the direction {code!r}" + about("direction") + "."
            )
        direction = direction.mask(named, standard)
    if settings.directions:
        said = listed(map("=".join, settings.directions))
        remarks.state(Topic.WAYS, Basis.CHOSEN, f"The file's directions mean {said}.")
    coded = direction.isna().to_numpy()
    rows["direction"], rows["side"] = direction.fillna(written), ""
    if not coded.any():
        return

    codes = sorted(written[coded].unique())
    place = group_numbers(rows, ["site_id", *PLACE_COLUMNS])
    ways = written.where(coded).groupby(place).transform("nunique").to_numpy()
    # Among several numbers or letters, a site's two need not be opposite. Place names are.
    is_pair = len(codes) == 2 or written.str.contains(r"[^\W\d]{3}").to_numpy()
    paired = coded & (ways == 2) & is_pair & (rows["movement"] == "").to_numpy()
    if set(codes) <= _FHWA.keys() and len(codes) == 2 and int(codes[1]) - int(codes[0]) in (2, 6):
        paired[:] = False
    lost = coded & ~paired & ~has_ids(rows)
    lost &= ~_take_as_one_way(
        rows, lost & (ways == 1) & (rows["movement"] == "").to_numpy(), remarks
    )
    if (lost & in_use(rows)).sum() > in_use(rows).sum() / 2:
        raise _question(remarks.source, codes)
    if paired.any():
        rows.loc[paired, "side"] = written[paired]
        rows.loc[paired, "direction"] = BOTH
        sides = listed(sorted(written[paired].unique()))
        remarks.warn(
            "directions_added",
            f"the file does not say which way the directions {sides} run, so a site's two are "
            "added into a two-way total, at the times when both are there.",
            "To keep them apart, say what each means"
            + about("direction", f"SITE:{codes[0]}=N")
            + ".",
        )
    reason = "The direction {!r} is not known."
    set_aside(rows, lost, UNKNOWN_DIRECTION, reason, written)


def _in_words(text: str) -> str | None:
    return BOTH if is_both_ways(text) else heading_in(text) or None


def _take_as_one_way(rows: pd.DataFrame, alone: Bools, remarks: Remarks) -> Bools:
    """Take words such as `towards the station` for one way, which the map may yet show."""
    written = rows["direction"]
    ways = written.map({text: one_way_in(text) for text in written.unique()})
    # Among such words the rest are of the same kind. Among compass points they are slips.
    if (ways[alone] != "").sum() > alone.sum() / 2:
        ways = ways.replace("", ONE_WAY)
    if (taken := alone & (ways != "").to_numpy()).any():
        example, size = rows[taken].iloc[0], rows["site_id"][taken].nunique()
        words = listed(map(repr, written[taken].unique()), most=3)
        remarks.warn(
            "no_compass_point",
            f"directions such as {words} give no compass point. Such a count is put on a one-way "
            "street or carriageway where it lies on one. Inbound and outbound are otherwise taken "
            "to and from the middle of the file's sites.",
            "Check them on the map. Flip a count, or say what its words mean"
            + about("direction", shlex.quote(f"{example['site_id']}:{example['direction']}=N"))
            + ".",
        )
        fact = f"Where a direction has no compass point, the map gives it ({size:,} sites)."
        remarks.state(Topic.WAYS, Basis.ASSUMED, fact)
        rows.loc[taken, "direction"] = ways[taken]
    return taken


def _question(source: str, codes: list[str]) -> Question:
    choices, federal = {}, ""
    if set(codes) <= _FHWA.keys() and not np.isin(codes, ("1", "2")).all():
        answer = ",".join(f"{code}={_FHWA[code]}" for code in codes)
        choices[answer] = "US federal codes: 1 is north, 3 east, 5 south and 7 west"
        federal = " They may be US federal codes" + about("direction", answer) + "."
    return Question(
        f"{source}: each of the directions {listed(codes)} is an agency's code, not a bearing or "
        f"a compass point. Say what they mean"
        + about("direction", f"{codes[0]}=N, or SITE:{codes[0]}=N for one site")
        + "."
        + federal,
        source,
        "direction",
        choices,
    )
