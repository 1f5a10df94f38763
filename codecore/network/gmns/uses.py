"""Whether a GMNS `allowed_uses` lets in cars."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pandas as pd

from codecore.core.arrays import Floats
from codecore.core.lists import first_few
from codecore.core.notices import Audience, Notice, about, note, warning
from codecore.network.classes import is_not_for_cars
from codecore.network.columns import NO, lower
from codecore.tables.model import Table

_EVERYONE = {"all", "any"}
_CARS = re.compile(
    r"(private_?|passenger_?)?(auto(mobile)?|car)s?|sov|da|drive(_?alone)?|passenger|general|gp"
    r"|(motor_?)?(veh|vehicles?)|motor(car|i[sz]ed)?|a|c"
)
_RESERVED = re.compile(
    r"(hov|sr)_?\d?\+?|taxi|trucks?|trk|hgv|freight|delivery|emergency|coach|psv|pt|.*\bbus(es)?"
)
"""Motor traffic that may have a lane to itself."""
_OTHERS = re.compile(r"w|b|none|closed|parking|shoulder|twltl|walking|cycling|train|ferry|scooter")
_CAR_PCE, _FEW_PEOPLE = (0.8, 1.2), 2


class Uses:
    """The uses that a network names, by its own definitions and groups or else by their words."""

    def __init__(self, tables: Mapping[str, Table], chosen: Collection[str]) -> None:
        self._chosen = {use.lower() for use in chosen}
        self._defined = _defined(tables.get("use_definition"))
        self._members: dict[str, set[str]] = {}
        if groups := tables.get("use_group"):
            names, lists = (lower(groups.text(groups.require(it))) for it in ("use_group", "uses"))
            for name, text in zip(names, lists, strict=True):
                self._members.setdefault(name, set()).update(_listed(text))
        self._with_cars = self._groups_with_cars()
        self._seen: dict[str, bool | None] = {}
        self._alone: set[str] = set()

    def of(self, table: Table, *, everyone: float = 1.0) -> Floats:
        """Return 1 for each row that lets in cars, 0 for one that does not, or NaN if it is silent.

        `everyone` is for a row that lets them in only by a word such as `all`.
        """

        def verdict(text: str) -> float:
            if not (uses := _listed(text) - {"nan", "null", "n/a"}):
                return np.nan
            found = {use: self._seen.setdefault(use, self._is_car(use)) for use in uses}
            if any(found.values()):
                return 1.0 if any(found[use] for use in uses - _EVERYONE) else everyone
            self._alone |= (unknown := {use for use in uses if found[use] is None})
            return float(bool(unknown))

        column = table.find("allowed_uses", "allowed_use", "allow_uses")
        codes, texts = pd.factorize(lower(table.text(column)))
        is_barred = np.isin(lower(table.text(table.find("drive_access"))), NO)
        return np.where(is_barred, 0, np.array([*map(verdict, texts)], dtype=float)[codes])

    def notices(self) -> Iterator[Notice]:
        """Yield how the uses that have been met were understood."""
        advice = "If that is wrong, name the uses that are cars" + about("car_uses") + "."
        if self._alone:
            fact = f"Unknown allowed_uses, taken to include cars: {first_few(sorted(self._alone))}."
            yield warning("unknown_uses", fact, advice)
        if others := sorted(use for use, is_car in self._seen.items() if is_car is False):
            fact = f"The allowed_uses taken not to include cars: {first_few(others)}."
            yield note("other_uses", fact, advice, to=Audience.ANALYST)
        elif self._chosen & self._seen.keys():
            yield note("other_uses", "Every use includes cars.", advice, to=Audience.ANALYST)

    def _is_car(self, use: str) -> bool | None:
        if use in self._chosen or use in self._with_cars:
            return True
        if use in self._members:
            known = (
                self._by_word(it) is not None for it in self._members[use] - self._members.keys()
            )
            return False if all(known) else None
        return self._by_word(use)

    def _by_word(self, use: str) -> bool | None:
        if self._chosen or use in _EVERYONE:
            return use in self._chosen | _EVERYONE
        if _CARS.fullmatch(use.replace(" ", "_")):
            return True
        # Such as `sov bus`, with no comma.
        words = re.split(r"[ /]", use)
        verdicts = [*map(self._by_word, words)] if len(words) > 1 else [None]
        if any(verdicts):
            return True
        if _RESERVED.fullmatch(use) or _OTHERS.fullmatch(use) or is_not_for_cars(use):
            return False
        return self._defined.get(use, None if None in verdicts else False)

    def _groups_with_cars(self) -> set[str]:
        """Return the groups that hold a car, or hold a group that does."""
        within = defaultdict(list)
        for group, members in self._members.items():
            for member in members:
                within[member].append(group)
        plain = (use for use in within if use not in self._members or use in self._members[use])
        waiting, found = [*filter(self._by_word, plain), *self._chosen], set[str]()
        while waiting:
            new = set(within.get(waiting.pop(), ())) - found
            found |= new
            waiting += new
        return found


def _listed(text: str) -> set[str]:
    return {" ".join(use.split()).strip("'\"[]{} ") for use in re.split(r"[,;|]", text)} - {""}


def _defined(table: Table | None) -> dict[str, bool]:
    """Return whether each use takes a car's room and carries few people, as a car does."""
    if table is None:
        return {}
    pce, people = (
        table.numbers(table.find(it), lenient=True) for it in ("pce", "persons_per_vehicle")
    )
    is_car = (_CAR_PCE[0] <= pce) & (pce <= _CAR_PCE[1]) & ~(people >= _FEW_PEOPLE) & (people != 0)
    names = lower(table.text(table.require("use")))
    return dict(zip(names[pce >= 0], is_car[pce >= 0].tolist(), strict=True))
