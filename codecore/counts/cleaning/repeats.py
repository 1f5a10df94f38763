"""Rows that share a site and a time: parts that add up, repeats that average, and duplicates."""

import shlex
from dataclasses import dataclass

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools, Ints
from codecore.core.errors import ANY_SETTING, InputError, Question
from codecore.core.notices import Message, about
from codecore.counts.cleaning.combine import group_numbers
from codecore.counts.model import DUPLICATE, INCOMPLETE, NOT_CHOSEN, OTHER_CLASS
from codecore.counts.remarks import Remarks, in_use, listed, set_aside
from codecore.counts.settings import ADD, AVERAGE, CountSettings
from codecore.counts.statements import Basis, Topic
from codecore.counts.vocabulary import EQUIVALENTS, is_total, is_unmotorised, key_of, plain_name

SERIES = ["site", "side", "part", "vehicle_class"]
"""What the counts of one detector have in common."""

_FEWEST_TIMES = 4


@dataclass(frozen=True)
class Apart:
    """The unread columns that tell apart the rows of one site and time."""

    words: str
    """All of them, each with some of its values."""
    heading: str
    values: tuple[str, ...]
    """Those of the first."""
    are_unlike: bool
    """Whether most of the file's rows differ so, and by too much to be repeats."""

    @property
    def advice(self) -> Message:
        """The answers that a column makes possible."""
        return (
            "Keep one kind of row"
            + about("where", shlex.quote(f"{self.heading}={self.values[0]}"))
            + ", or name the column as the direction"
            + about("column", shlex.quote(f"direction={self.heading}"))
            + "."
        )


def choose_parts(rows: pd.DataFrame, settings: CountSettings, remarks: Remarks) -> None:
    """Set aside the vehicle classes that are not wanted, and parts beside their own total."""
    classes = rows["vehicle_class"]
    present = [name for name in classes.unique() if name]
    if settings.by_class:
        others = []  # `choose_class_rows` has set them aside.
    elif present and settings.classes:
        keys = {key_of(name) for name in settings.classes}
        if absent := [it for it in settings.classes if key_of(it) not in map(key_of, present)]:
            raise InputError(
                f"{remarks.source} has no vehicle class {absent[0]!r}"
                + about("classes")
                + ". Choose from "
                f"{', '.join(present[:40])}."
            )
        others = [name for name in present if key_of(name) not in keys]
    else:
        others = [
            name
            for name in present
            if is_unmotorised(name) or (len(present) > 1 and EQUIVALENTS.search(plain_name(name)))
        ]
    reason = "The class {!r} was not chosen."
    set_aside(rows, classes.isin(others).to_numpy(), OTHER_CLASS, reason, classes)
    for column, kind in (("vehicle_class", "vehicle classes"), ("part", "lanes")):
        names = rows[column].unique()
        if len(names) == 1:
            continue
        whole = rows[column].isin([name for name in names if not name or is_total(name)])
        whole &= rows["status"] != OTHER_CLASS
        beside = whole.groupby(rows["site"]).transform("any") & ~whole
        reason = f"The site has a total of all {kind}, which is used instead."
        set_aside(rows, beside.to_numpy(), OTHER_CLASS, reason)
        parts = rows.loc[rows["status"] != OTHER_CLASS, ["site", column]].drop_duplicates()
        if len(added := parts[column][parts.duplicated("site", keep=False)]):
            topic = Topic.ROW if column == "part" else Topic.VEHICLES
            remarks.state(topic, Basis.READ, f"{kind.capitalize()} are added up: {listed(added)}.")


def settle_repeats(
    rows: pd.DataFrame,
    wanted: Bools,
    apart: Apart | None,
    settings: CountSettings,
    remarks: Remarks,
) -> None:
    """Mark duplicates, and number the rows that share a time where they are to be added."""
    series = group_numbers(rows, SERIES)
    slot = group_numbers(rows.assign(series=series), ["series", "start", "hours"])
    slot = np.where(rows["status"].isin(NOT_CHOSEN), slot.max() + 1 + np.arange(len(rows)), slot)
    shared = np.bincount(slot)[slot] > 1
    if not shared.any():
        return
    by_slot = rows["count"].groupby(slot)
    differs = (by_slot.transform("max") > by_slot.transform("min")).to_numpy()
    timed = rows["start"].notna().to_numpy()
    order = by_slot.cumcount().to_numpy()

    def times_with(mask: Bools) -> Ints:
        return np.bincount(series[mask & (order == 0)], minlength=series.max() + 1)[series]

    times, repeated = times_with(np.ones(len(rows), dtype=bool)), times_with(shared)
    # Lanes repeat most times with other values. A second upload or a clock change does not.
    usual = repeated >= times / 2
    layered = usual & (times_with(differs) >= repeated / 5)
    add = np.zeros(len(rows), dtype=bool)
    if settings.repeats == ADD:
        add = layered | (usual & (times < _FEWEST_TIMES))
    elif settings.repeats is None:
        add = layered & _are_two_sides(rows, slot, series)
        must_ask = timed | bool(apart and apart.are_unlike)
        if (unsettled := layered & ~add & must_ask & differs & wanted & in_use(rows)).any():
            raise _question(rows, slot, unsettled, apart, remarks.source)
    if add.any():
        numbered = rows["part"][add] + " row " + (order[add] + 1).astype(str)
        rows.loc[add, "part"] = numbered.str.strip()
        sites = listed(rows["site_id"][add].unique())
        if settings.repeats:
            told = f" They differ in {apart.words}." if apart else ""
            fact = f"Rows with the same site and time are added up, at {sites}.{told}"
            remarks.state(Topic.ROW, Basis.CHOSEN, fact)
        else:
            remarks.warn(
                "two_sides_added",
                f"at {sites} there are two rows to each time and no direction, where other sites "
                "have two directions. They were added into a two-way total.",
                "If they are repeats, say so" + about("repeats", AVERAGE) + ".",
            )
    copies = pd.DataFrame({"slot": slot, "count": rows["count"]}).duplicated().to_numpy()
    copies = copies & ~add & ~(layered & (timed | differs))
    set_aside(rows, copies, DUPLICATE, "An earlier row has the same site, time and count.")
    if settings.repeats == AVERAGE and apart is None:
        return
    if (averaged := differs & ~add & wanted & in_use(rows)).any():
        is_settled = settings.repeats and not (apart and apart.are_unlike)
        lanes = "name the column of lanes" + about("column", "lane=HEADING") + " or add them"
        (remarks.note if is_settled else remarks.warn)(
            "repeats_differ",
            f"at {listed(rows['site_id'][averaged].unique())}, rows with the same direction and "
            "time have different counts, and were averaged."
            + (f" They differ in {apart.words}." if apart else ""),
            (apart.advice + " " if apart else "")
            + "If they are lanes, "
            + lanes
            + about("repeats", ADD)
            + ".",
        )
        if not settings.repeats:
            remarks.state(Topic.ROW, Basis.ASSUMED, "Rows of one site and time are averaged.")


def _are_two_sides(rows: pd.DataFrame, slot: Ints, series: Ints) -> Bools:
    """Return the rows that come in pairs with no direction, in a file of paired directions."""
    directed = (rows["direction"] != "").to_numpy()
    ways = rows[directed].drop_duplicates(["site_id", "direction", "side"]).value_counts("site_id")
    if not (ways == 2).sum() > len(ways) / 2:
        return np.zeros(len(rows), dtype=bool)
    most = pd.Series(np.bincount(slot)[slot]).groupby(series).transform("max").to_numpy()
    return ~directed & (most == 2) & rows["start"].notna().to_numpy()


def _question(
    rows: pd.DataFrame, slot: Ints, unsettled: Bools, apart: Apart | None, source: str
) -> Question:
    lines = rows["row"][slot == slot[unsettled.argmax()]]
    fact = (
        f"{source}, lines {listed(lines)}: the rows have the same site, direction and time, and "
        f"different counts. So it is at {listed(rows['site_id'][unsettled].unique())}. "
    )
    either = (
        "If they are lanes or directions, add them"
        + about("repeats", ADD)
        + ". If they are repeats, average them"
        + about("repeats", AVERAGE)
        + "."
    )
    choices = {
        ADD: "They are lanes or directions: add them",
        AVERAGE: "They are repeats: average them",
    }
    if apart is None:
        return Question(fact + either, source, "repeats", choices)
    answers = {
        f"where {apart.heading}={it}": f"Keep only {it or 'the empty ones'}" for it in apart.values
    }
    answers[f"column direction={apart.heading}"] = f"{apart.heading} is the direction"
    answers |= {f"repeats {value}": label for value, label in choices.items()}
    told = f"They differ in {apart.words}. "
    return Question(fact + told + apart.advice + " " + either, source, ANY_SETTING, answers)


def mark_incomplete(rows: pd.DataFrame) -> None:
    """Set aside the times at which a site lacks a lane, a side or a class: they are no total."""
    counted = ~rows["status"].isin([*NOT_CHOSEN, DUPLICATE]).to_numpy()
    if not (rows[SERIES[1:]] != "").any(axis=None):
        return
    parts = rows.loc[counted, [*SERIES, "year", "start", "hours"]]
    used = in_use(rows)[counted]
    site = group_numbers(parts, ["site", "year"])
    slot = group_numbers(parts, ["site", "start", "hours"])
    lane = pd.Series(group_numbers(parts, ["side", "part"]))
    needed = lane.groupby(site).transform("nunique").to_numpy()
    is_side = (parts["side"] != "").to_numpy()
    needed = np.where(is_side, np.maximum(needed, 2), needed)
    whole = lane.where(used).groupby(slot).transform("nunique").to_numpy() >= needed
    # Lanes that were counted one after another add up as their means.
    in_turn = lane.where(used).groupby(site).transform("nunique").to_numpy() >= needed
    whole |= in_turn & (np.bincount(site, whole) == 0)[site]
    whole &= (np.bincount(slot, ~used & (parts["vehicle_class"] != "")) == 0)[slot]
    lacking = np.zeros(len(rows), dtype=bool)
    lacking[counted] = ~whole
    reason = "Another lane, direction or class of the site has no usable count at this time."
    set_aside(rows, lacking, INCOMPLETE, reason)
