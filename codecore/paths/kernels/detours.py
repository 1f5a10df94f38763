"""A new route for one driver, who has likings of their own and knows their present route."""

from typing import NamedTuple

import numpy as np

from codecore.core.arrays import Bools, Floats, Ints
from codecore.paths.kernels.compiled import drop_top, index, inner, kernel, push, wide, with_room
from codecore.paths.kernels.door_to_door import LinkLists

LEAST_SHARE = 0.05
"""Of its cost, below which no link is seen."""
KEENER = 0.9
"""A driver's liking for the present route is set this far past the point of indifference."""


class Streets(NamedTuple):
    """The turn graph, with the cost of each move, and guesses of the cost that is still to go."""

    onward: LinkLists
    move: Floats
    link_of: Ints
    leaving: LinkLists
    arriving: LinkLists
    head: Ints
    to_hub: Floats
    """Hubs by nodes: about the least that the way from the node to the hub can cost."""
    hub_of: Ints
    """A hub near each node."""


class View(NamedTuple):
    """How drivers see each link."""

    cost: Floats
    tastes: Floats
    """A row of factors on the cost, for each kind of driver."""
    familiar: float
    """The factor on the links of a driver's present route."""
    lean: Floats
    """Added for all drivers. It is infinite on a closed link."""


class Drivers(NamedTuple):
    """A row for each search."""

    start: Ints
    finish: Ints
    taste: Ints
    first: Ints
    """The present route is `links[first:end]`, which may be empty."""
    end: Ints
    links: Ints


class _Search(NamedTuple):
    """Marks hold the number of a search, so that nothing need be cleared between two."""

    keys: Floats
    items: Ints
    so_far: Floats
    parent: Ints
    seen: Ints
    is_goal: Ints
    is_own: Ints


@kernel
def best_routes(streets: Streets, view: View, drivers: Drivers, attempts: int) -> tuple[Ints, Ints]:
    """Return the size of each driver's best route, 0 if there is none, and their links.

    Drivers chose their present routes when every other was open too. One who now finds a cheaper
    route must like the present one more than was thought, and searches again, up to `attempts`.
    """
    size, room = len(streets.link_of), len(streets.move) + len(streets.link_of) + 1
    marks, heap = np.zeros((3, size), np.int64), (np.empty(room), np.empty(room, np.int32))
    state = _Search(*heap, np.empty(size), np.empty(size, np.int32), marks[0], marks[1], marks[2])
    sizes, links, used = np.zeros(len(drivers.start), np.int32), np.empty(4096, np.int32), 0
    mark = wide(0)
    for row in range(len(sizes)):
        own, liking, last = drivers.links[drivers.first[row] : drivers.end[row]], 1.0, -1
        for _ in range(attempts if len(own) else 1):
            mark += 2
            last = _searched(streets, view, drivers, row, liking, state, mark)
            vertex, moves = last, min(_move_costs(streets, own), 1e300)
            left, taken = 0.0 if moves == 1e300 else liking * moves, state.so_far[last]
            for link in own:
                left += liking * view.cost[link] * view.familiar
            if last < 0 or taken >= left:
                break
            while vertex >= 0:
                link, before = streets.link_of[vertex], wide(state.parent[vertex])
                if state.is_own[link] == mark:
                    step = state.so_far[vertex] - (state.so_far[before] if before >= 0 else 0)
                    left, taken = left - step, taken - step
                vertex = before
            liking *= max(KEENER * taken / left, 0.1)

        count, vertex = 0, last
        while vertex >= 0:
            count, vertex = count + 1, wide(state.parent[vertex])
        links = with_room(links, used + count)
        for at in range(used + count - 1, used - 1, -1):
            links[at], last = streets.link_of[last], wide(state.parent[last])
        sizes[row], used = count, used + count
    return sizes, links[:used]


@inner
def _searched(
    streets: Streets,
    view: View,
    drivers: Drivers,
    row: int,
    liking: float,
    state: _Search,
    mark: int,
) -> int:
    """Return the last vertex of one driver's best route, or -1. The search is A*."""
    (starts, neighbours), move, link_of, leaving, arriving, head, to_hub, hub_of = streets
    keys, items, so_far, parent, seen, is_goal, is_own = state
    taste, finish = view.tastes[drivers.taste[row]], drivers.finish[row]
    own = drivers.links[drivers.first[row] : drivers.end[row]]
    for link in own:
        is_own[link] = mark
    goal = 0
    for at in range(arriving.starts[finish], arriving.starts[finish + 1]):
        is_goal[arriving.links[at]] = mark
        goal = head[arriving.links[at]]
    guide = to_hub[hub_of[goal]]

    waiting, vertex, spent = wide(0), -1, 0.0
    first, end = leaving.starts[drivers.start[row]], leaving.starts[drivers.start[row] + 1]
    while True:
        for at in range(index(first), index(end)):
            other = index(neighbours[at] if vertex >= 0 else leaving.links[at])
            link, turn = index(link_of[other]), move[at] if vertex >= 0 else 0.0
            if is_own[link] == mark:
                cost, turn = view.cost[link] * view.familiar * liking, turn * liking
            else:
                cost = view.cost[link] * taste[link]
            total = spent + turn + max(cost + view.lean[link], LEAST_SHARE * cost)
            is_better = seen[other] < mark or (seen[other] == mark and total < so_far[other])
            if is_better and total < np.inf:
                so_far[other], parent[other], seen[other] = total, vertex, mark
                to_go = max(guide[index(head[other])] - guide[goal], 0)
                waiting = push(keys, items, waiting, total + liking * to_go, wide(other))
        while waiting and seen[items[0]] > mark:
            waiting = drop_top(keys, items, waiting)
        if not waiting:
            return -1
        vertex = wide(items[0])
        if is_goal[vertex] == mark:
            return vertex
        waiting, seen[vertex], spent = drop_top(keys, items, waiting), mark + 1, so_far[vertex]
        first, end = starts[vertex], starts[vertex + 1]


@kernel
def spliced(
    streets: Streets,
    drivers: Drivers,
    found: LinkLists,
    cost: Floats,
    rise: Floats,
    is_barred: Bools,
    least_gain: float,
) -> tuple[Ints, Ints, Floats, Floats]:
    """Keep only those departures from the present route that the change in costs has caused.

    A departure is kept if it avoids a barred link, or if `rise` is `least_gain` less on it than on
    the stretch that it replaces. Returns the sizes and the links, the `cost` of the stretches that
    differ, and what the moves cost more than the present route's.
    """
    rows = len(drivers.start)
    sizes, apart, moves = np.zeros(rows, np.int32), np.zeros(rows), np.zeros(rows)
    links, place, used = np.empty(4096, np.int32), np.full(len(cost), -1), 0
    for row in range(rows):
        own = drivers.links[drivers.first[row] : drivers.end[row]]
        new = found.links[found.starts[row] : found.starts[row + 1]]
        if not len(new):
            continue
        links = with_room(links, used + len(own) + len(new))
        for at in range(len(own)):
            place[own[at]] = at
        size, own_from, new_from = 0, 0, 0
        for new_to in range(len(new) + 1):
            own_to = place[new[new_to]] if new_to < len(new) else len(own)
            if own_to < own_from:
                continue
            gain, both = 0.0 if len(own) else np.inf, 0.0
            for at in range(max(own_from - 1, 0), min(own_to + 1, len(own))):
                gain += np.inf if is_barred[own[at]] else 0.0
            for link in own[own_from:own_to]:
                gain, both = gain + rise[link], both + cost[link]
            for link in new[new_from:new_to]:
                gain, both = gain - rise[link], both + cost[link]
            apart[row] += both if gain > least_gain else 0.0
            for link in new[new_from:new_to] if gain > least_gain else own[own_from:own_to]:
                links[used + size], size = link, size + 1
            if new_to < len(new):
                links[used + size], size = new[new_to], size + 1
            own_from, new_from = own_to + 1, new_to + 1
        for link in own:
            place[link] = -1
        moves[row] = _move_costs(streets, links[used : used + size])
        if moves[row] == np.inf:  # The parts together break a restriction over several links.
            size, moves[row], apart[row] = len(new), _move_costs(streets, new), 0.0
            for at in range(size):
                links[used + at], apart[row] = new[at], apart[row] + 2 * cost[new[at]]
        moves[row] -= _move_costs(streets, own)
        sizes[row], used = size, used + size
    return sizes, links[:used], apart, moves


@inner
def _move_costs(streets: Streets, route: Ints) -> float:
    """Return the cost of a route's moves, which is infinite if one is not legal."""
    total, vertex = 0.0, wide(route[0]) if len(route) else 0
    for link in route[1:]:
        taken = -1
        for at in range(streets.onward.starts[vertex], streets.onward.starts[vertex + 1]):
            if streets.link_of[streets.onward.links[at]] == link:
                taken = at
        if taken < 0:
            return np.inf
        total, vertex = total + streets.move[taken], wide(streets.onward.links[taken])
    return total
