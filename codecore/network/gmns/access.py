"""Which GMNS links cars may use in the counted period, and on how many lanes."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from codecore.core.arrays import Bools, Floats, Ints
from codecore.core.lists import first_few
from codecore.core.notices import Notice, note, warning
from codecore.network.gmns.rules import Rules, State
from codecore.network.settings import LEAST_OPEN_SHARE, CountedPeriod


class Access(NamedTuple):
    """For each row of link.csv. The values are those of the time when most traffic uses it."""

    open_share: Floats
    """0 for a link that is left out."""
    lanes: Floats
    capacity: Floats
    free_speed: Floats
    toll: Floats


def link_access(
    rules: Rules,
    is_other_kind: Bools,
    is_connector: Bools,
    period: CountedPeriod,
    notes: list[Notice],
) -> Access:
    """Return what the links, lanes and segments allow, with the notices of what they shut."""
    usual, layout = rules.usual["link"], _Layout(rules)
    link = rules.tables["link"]
    is_for_cars = ~is_other_kind & (usual["cars"] != 0)
    is_road = is_for_cars & ~is_connector
    # A connector has no lanes to speak of, and a column of nothing but 0 was never filled in.
    unset = {
        key: (usual[key] == 0) & (is_connector | (not (usual[key][is_road] > 0).any()))
        for key in ("lanes", "capacity")
    }
    if (kept := is_for_cars & (unset["lanes"] | unset["capacity"])).any():
        fact = (
            f"Links of {link.name} with 0 lanes or capacity that were kept, as they are a zone's "
            f"connectors or no road has more: {kept.sum():,}."
        )
        notes.append(note("zeros_kept", fact))

    def judged(state: State) -> tuple[Bools, dict[str, Floats]]:
        link = dict(state["link"])
        for key, is_unset in unset.items():
            link[key] = np.where(is_unset & (link[key] == 0), np.nan, link[key])
        lanes, is_blocked = layout.lanes_for_cars(state, link["lanes"])
        is_shut = is_other_kind | is_blocked | (link["cars"] == 0) | (link["capacity"] == 0)
        return ~is_shut & (lanes != 0), link | {"lanes": lanes}

    is_usually_open, values = judged(rules.usual)
    share = np.zeros(len(is_road))
    for state, part in rules.states():
        is_open, now = judged(state)
        share += part * is_open
        values = {key: np.where(is_open, now[key], it) for key, it in values.items()}
    share = (share > 0.5).astype(float) if period.is_short else share.round(6)
    share[share < LEAST_OPEN_SHARE] = 0

    labels = link.text(link.find("link_id"))
    labels = np.where(labels == "", np.char.mod("line %d", link.lines).astype(object), labels)
    if (closed := (share == 0) & ~is_usually_open).any():
        fact = f"Links left out because cars may not use them: {closed.sum():,}"
        notes.append(note("closed_to_cars", f"{fact} ({first_few(labels[closed].tolist())})."))
    is_zero = (usual["lanes"] == 0) | (usual["capacity"] == 0)
    if (odd := closed & is_road & is_zero).any():
        fact = f"Roads of {link.name} that are left out for 0 lanes or capacity: "
        advice = "If 0 stands for not known, empty those cells."
        notes.append(
            warning("no_room_for_cars", f"{fact}{first_few(labels[odd].tolist())}.", advice)
        )
    if any(name.endswith("_tod") for name in rules.tables):
        fact = "The time-of-day tables are applied as they stand in the counted period."
        shut, partly = (share == 0) & is_usually_open, (share > 0) & (share < 1)
        for words, chosen in (
            ("Left out as shut to cars then", shut),
            ("Shut for part of it", partly),
        ):
            fact += f" {words}: {first_few(labels[chosen].tolist())}." * bool(chosen.any())
        notes.append(note("timed_restrictions", fact))
    return Access(share, *(values[key] for key in Access._fields[1:]))


class _Layout:
    """The link of each lane and segment, and the segment and parent of each segment's lane."""

    def __init__(self, rules: Rules) -> None:
        def rows(name: str, other: str, column: str = "") -> Ints:
            return rules.rows_of(name, other, column) if name in rules.tables else np.empty(0, int)

        self.lane_link, self.segment_link = rows("lane", "link"), rows("segment", "link")
        self.own_segment = rows("segment_lane", "segment")
        self.parent = rows("segment_lane", "lane", "parent_lane_id")

    def lanes_for_cars(self, state: State, lanes: Floats) -> tuple[Floats, Bools]:
        """Return each link's lanes for cars, or NaN, and whether some segment of it has none."""
        is_open, for_cars = np.empty(0, bool), lanes
        if lane := state.get("lane"):
            number, link = lane["lane_num"], self.lane_link
            is_open = (lane["cars"] != 0) & (number != 0)
            stated = np.append(lanes, np.nan)[link]
            # Lanes 1 to `lanes` that the table does not list are ordinary ones.
            unlisted = np.nan_to_num(lanes) - _count(
                link, ~(number < 0) & ~(number > stated), lanes
            )
            through = _count(link, is_open & ~(number < 0), lanes) + np.maximum(unlisted, 0)
            through = np.maximum(through, _count(link, is_open, lanes) > 0)
            for_cars = np.where(_count(link, link >= 0, lanes) > 0, np.fmin(through, lanes), lanes)
        if not (segment := state.get("segment")):
            return for_cars, np.zeros(len(lanes), bool)
        own, of_link = (np.append(it, np.nan)[self.segment_link] for it in (lanes, for_cars))
        added = np.nan_to_num(segment["l_lanes_added"]) + np.nan_to_num(segment["r_lanes_added"])
        is_shut = np.where(np.isnan(segment["lanes"]), own + added, segment["lanes"]) <= 0
        is_shut |= (segment["cars"] == 0) | (
            (segment["capacity"] == 0) & (segment["capacity"] > 0).any()
        )
        if changed := state.get("segment_lane"):
            is_shut |= self._left_on_segment(changed, is_open, of_link, own) <= 0
        return for_cars, _count(self.segment_link, is_shut, lanes) > 0

    def _left_on_segment(
        self, changed: Mapping[str, Floats], is_open: Bools, of_link: Floats, own: Floats
    ) -> Floats:
        """Return each segment's lanes for cars, once lanes are added, dropped and changed."""
        number, has_parent = changed["lane_num"], self.parent >= 0
        was_open = np.append(is_open, False)[self.parent]
        # With no parent, a row takes the place of the link's lane of that number, if there is one.
        replaces = (number >= 0) & (number <= np.append(own, np.nan)[self.own_segment])
        inherits = np.isnan(changed["cars"]) & (was_open | ~has_parent)
        gained = _count(self.own_segment, ((changed["cars"] == 1) | inherits) & (number != 0), own)
        lost = _count(self.own_segment, np.where(has_parent, was_open, replaces), own)
        return np.where(gained > 0, gained, of_link - lost)


def _count(owner: Ints, chosen: Bools, like: Floats) -> Ints:
    """Return how many of the chosen rows belong to each of the things in `like`."""
    return np.bincount(owner[chosen & (owner >= 0)], minlength=len(like))
