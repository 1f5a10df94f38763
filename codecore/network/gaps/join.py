"""A network with its gaps joined by links like those on either side."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from codecore.core.lists import first_few
from codecore.core.notices import Notice, about, note, warning
from codecore.network.gaps.find import Break, find_breaks
from codecore.network.geometry import lengths_in_metres, straight_lines
from codecore.network.model import Gap, Links, Network, class_rank
from codecore.network.settings import ALL_GAPS


def with_gaps_joined(network: Network, open_gaps: Collection[str] = ()) -> Network:
    """Return the network with all its gaps listed, and joined but for those in `open_gaps`.

    The new links come last, so that no other link changes its position.
    """
    gaps, parts, on_edge = [], [network.links], network.nodes.on_edge.copy()
    for breaks in _by_gap(network.links, find_breaks(network)):
        joins = [_bare(_join(network, each)) for each in breaks]
        gap = _gap(network, breaks[0], joins)
        if ALL_GAPS in open_gaps or gap.id in open_gaps:
            gap = replace(gap, joined=False)
        else:
            parts += joins
            on_edge[[network.nodes.index[end] for end in (gap.from_node, gap.to_node)]] = False
        gaps.append(gap)
    gaps.sort(key=lambda gap: -gap.metres)
    return replace(
        network,
        nodes=replace(network.nodes, on_edge=on_edge),
        links=_with_new_ids(network, Links.joined(parts)) if len(parts) > 1 else network.links,
        gaps=tuple(gaps),
        notes=(*network.notes, *_notices(gaps, open_gaps)),
    )


def _by_gap(links: Links, breaks: Sequence[Break]) -> list[list[Break]]:
    """Put the two directions of a two-way road together, the lower node first."""
    gaps: dict[frozenset[int], list[Break]] = {}
    for each in sorted(breaks, key=lambda each: links.head[each.before]):
        ends = frozenset((int(links.head[each.before]), int(links.tail[each.after])))
        gaps.setdefault(ends, []).append(each)
    return [*gaps.values()]


def _join(network: Network, broken: Break) -> Links:
    links, lonlat = network.links, network.nodes.lonlat
    assert lonlat is not None
    assert links.geometry is not None
    if broken.against:
        back = links.take(np.array(broken.against))
        lines = shapely.reverse(links.geometry[[*broken.against]])
        return replace(back, tail=back.head, head=back.tail, geometry=lines)
    sides = np.array([broken.before, broken.after])
    tail, head = links.head[sides[:1]], links.tail[sides[1:]]
    line = straight_lines(lonlat[tail], lonlat[head])
    if network.km_per_unit:
        length = lengths_in_metres(line) / 1000 / network.km_per_unit
    else:
        scale = links.length[sides].sum() / lengths_in_metres(links.geometry[sides]).sum()
        length = lengths_in_metres(line) * scale
    pace = links.minutes[sides].sum() / max(links.length[sides].sum(), np.finfo(float).tiny)
    # The road itself is the better pattern, where one side is a slip road or a lesser road.
    is_slip = [name.endswith("_link") for name in links.road_class[sides]]
    like = links.take(sides[np.lexsort((class_rank(links.road_class[sides]), is_slip))[:1]])
    return replace(like, tail=tail, head=head, length=length, minutes=length * pace, geometry=line)


def _bare(join: Links) -> Links:
    """Take off what belongs to the links that a join was copied from."""
    toll, area = (None if it is None else np.zeros_like(it) for it in (join.toll, join.floor_area))
    share = None if join.open_share is None else np.ones_like(join.open_share)
    limit = None if join.weight_limit is None else np.full_like(join.weight_limit, np.inf)
    return replace(join, toll=toll, floor_area=area, open_share=share, weight_limit=limit)


def _gap(network: Network, first: Break, joins: Sequence[Links]) -> Gap:
    links, ids, join = network.links, network.nodes.ids, joins[0]
    assert join.geometry is not None
    sides = [(links.refs[k], links.names[k]) for k in (first.before, first.after)]
    labels = (name if ref in name else f"{ref} {name}".strip() for ref, name in sides)
    return Gap(
        from_node=ids[join.tail[0]],
        to_node=ids[join.head[-1]],
        street=next(filter(None, labels), f"Unnamed {join.road_class[0].replace('_', ' ')}"),
        metres=round(float(lengths_in_metres(join.geometry).sum()), 1),
        both_ways=len(joins) > 1,
    )


def _with_new_ids(network: Network, links: Links) -> Links:
    """Name each new link `tail-head`, and drop any that two overlapping gaps both add."""
    old, ids = len(network.links), links.ids.copy()
    taken, new = set(network.links.ids), {}
    for link in range(old, len(links)):
        pair = name = "-".join(network.nodes.ids[[links.tail[link], links.head[link]]])
        number = 1
        while name in taken:
            name = f"{pair}-{(number := number + 1)}"
        ids[link], new[name] = name, link
    return replace(links, ids=ids).take(np.array([*range(old), *new.values()]))


def _notices(gaps: Sequence[Gap], open_gaps: Collection[str]) -> Iterator[Notice]:
    if joined := [gap for gap in gaps if gap.joined]:
        yield note(
            "gaps_joined",
            f"Gaps in main roads were joined: {_named(joined)}.",
            "If a road is really closed there, leave its gap open" + about("open_gaps") + ".",
        )
    if left := [gap for gap in gaps if not gap.joined]:
        fact = f"Gaps in main roads are left open, so no traffic crosses them: {_named(left)}."
        yield warning("gaps_open", fact)
    if unknown := sorted(set(open_gaps) - {ALL_GAPS, *(gap.id for gap in gaps)}):
        known = f"Its gaps are {first_few([gap.id for gap in gaps])}" if gaps else "It has none"
        fact = f"The network has no gap {first_few(unknown)} to leave open."
        yield warning("no_such_gap", fact, known + about("open_gaps") + ".")


def _named(gaps: Sequence[Gap]) -> str:
    labels = [f"{gap.street}, {gap.metres:,.0f} m ({gap.id})" for gap in gaps]
    return first_few(labels, between="; ")
