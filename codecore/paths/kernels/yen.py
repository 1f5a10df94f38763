"""The exact k shortest loopless paths: Yen's method, made lazy.

The paths not yet listed are split into branches, each of which follows a listed path for some
links and then leaves it (Lawler's partition). One tree into the destination, shared by all
origins, bounds each branch from below and guides the A* search that settles it. A branch is
searched only when its bound is the least, so most never are.
"""

import numpy as np

from codecore.core.arrays import Floats, Ints
from codecore.paths.kernels.compiled import drop_top, kernel, push, wide, with_room
from codecore.paths.kernels.trees import turn_count
from codecore.paths.turns import Moves

MOST_REJECTED = 2000
"""Paths that may be passed over for one pair, for loops or turns, before its search ends."""
FIRST_BUDGET = 256

# A branch is a record of these fields in one flat array.
PARENT, FORK, BUDGET, FIRST, END, FIELDS = 0, 1, 2, 3, 4, 5


@kernel
def k_shortest(
    moves: Moves,
    head: Ints,
    node_count: int,
    link_cost: Floats,
    to_go: Floats,
    origins: Ints,
    destination: int,
    k: int,
    max_ratio: float,
    max_extra_turns: int,
) -> tuple[Ints, Ints, Ints]:
    """Return the origin and number of links of each path into one zone, and all their links."""
    starts, neighbours, _, tail_zone, head_zone = moves
    link_count = len(link_cost)
    path_origin = np.empty(len(origins) * k, np.int32)
    path_size = np.empty(len(origins) * k, np.int32)
    out, paths, written = np.empty(1024, np.int32), 0, 0

    branches, store = np.empty(1024, np.int32), np.empty(1024, np.int32)
    bounds, waiting = np.empty(256, np.float64), np.empty(256, np.int32)
    keys = np.empty(len(neighbours) + link_count + 1, np.float64)
    items = np.empty(len(keys), np.int32)
    cost_before, previous = np.empty(link_count, np.float64), np.empty(link_count, np.int32)
    first_links = np.empty(link_count, np.int32)
    # Marks are stamped with a running number, so that they never need clearing.
    link_mark, node_mark = np.zeros(link_count, np.int64), np.zeros(node_count, np.int64)
    stamp = 0

    for origin in origins:
        first_count = 0
        for link in range(link_count):
            if tail_zone[link] == origin and head_zone[link] != origin:
                first_links[first_count] = link
                first_count += 1
        branches[PARENT], branches[FORK], branches[FIRST] = -1, 0, -1
        branches[BUDGET] = FIRST_BUDGET
        branch_end, stored, found, rejected = FIELDS, 0, 0, 0
        queued = push(bounds, waiting, wide(0), 0.0, wide(0))
        cost_limit, turn_limit = np.inf, link_count

        while queued > 0 and found < k and rejected < MOST_REJECTED and bounds[0] <= cost_limit:
            cost, branch = bounds[0], wide(waiting[0])
            queued = drop_top(bounds, waiting, queued)
            parent, fork = branches[branch + PARENT], branches[branch + FORK]

            if branches[branch + FIRST] < 0:
                # Search for the branch's best path, keeping off the nodes of its stem.
                stamp += 1
                stem = branches[parent + FIRST] if parent >= 0 else 0
                stem_cost = 0.0
                for at in range(stem, stem + fork):
                    stem_cost += link_cost[store[at]]
                    node_mark[head[store[at]]] = stamp
                # Links by which earlier paths left this stem are closed.
                ancestor = parent
                while ancestor >= 0:
                    taken = store[branches[ancestor + FIRST] + fork]
                    link_mark[taken], cost_before[taken] = stamp, -1.0
                    same_fork = branches[ancestor + FORK] == fork
                    ancestor = branches[ancestor + PARENT] if same_fork else -1

                link = store[stem + fork - 1] if fork > 0 else -1
                spent, size, steps, last = stem_cost, wide(0), 0, -1
                from_link = -1
                while True:
                    choices = neighbours if link >= 0 else first_links
                    low = starts[link] if link >= 0 else 0
                    high = starts[link + 1] if link >= 0 else first_count
                    for move in range(low, high):
                        other = wide(choices[move])
                        if to_go[other] == np.inf or head_zone[other] == origin:
                            continue
                        if node_mark[head[other]] == stamp:
                            continue
                        if link_mark[other] != stamp or spent < cost_before[other] - 1e-12:
                            link_mark[other], cost_before[other] = stamp, spent
                            previous[other] = from_link
                            size = push(keys, items, size, spent + to_go[other], other)
                    if size == 0:
                        break
                    cost, link = keys[0], items[0]
                    size = drop_top(keys, items, size)
                    if head_zone[link] == destination:
                        last = link
                        break
                    steps += 1
                    if steps > branches[branch + BUDGET] and queued > 0 and cost > bounds[0]:
                        # The stem may have cut the destination off: try better branches first.
                        branches[branch + BUDGET] = min(4 * steps, 1 << 30)
                        queued = push(bounds, waiting, queued, cost, branch)
                        break
                    spent, from_link = cost_before[link] + link_cost[link], link
                if last < 0 or cost > cost_limit:
                    continue

                end, link = stored + fork, last
                while link >= 0:
                    end, link = end + 1, previous[link]
                store = with_room(store, end)
                for at in range(fork):
                    store[stored + at] = store[stem + at]
                for at in range(end - 1, stored + fork - 1, -1):
                    store[at], last = last, previous[last]
                branches[branch + FIRST], branches[branch + END] = stored, end
                stored = end
                if queued > 0 and cost > bounds[0]:
                    queued = push(bounds, waiting, queued, cost, branch)
                    continue

            # This is the next path. Split the rest of its branch, up to any loop that a banned
            # turn made it take: no loopless path follows it further than that.
            first, end = wide(branches[branch + FIRST]), wide(branches[branch + END])
            branches = with_room(branches, branch_end + FIELDS * (end - first))
            bounds = with_room(bounds, queued + end - first + 1)
            waiting = with_room(waiting, queued + end - first + 1)
            stamp += 1
            spent, loopless = 0.0, True
            for at in range(first, end):
                link = store[at]
                if at - first >= fork:
                    choices = neighbours if at > first else first_links
                    low = starts[store[at - 1]] if at > first else 0
                    high = starts[store[at - 1] + 1] if at > first else first_count
                    least = np.inf
                    for move in range(low, high):
                        other = choices[move]
                        if other != link and node_mark[head[other]] != stamp:
                            least = min(least, to_go[other])
                    if least < np.inf:
                        branches[branch_end + PARENT] = branch
                        branches[branch_end + FORK] = at - first
                        branches[branch_end + BUDGET] = FIRST_BUDGET
                        branches[branch_end + FIRST] = -1
                        queued = push(bounds, waiting, queued, spent + least, branch_end)
                        branch_end += FIELDS
                if node_mark[head[link]] == stamp:
                    loopless = False
                    break
                node_mark[head[link]] = stamp
                spent += link_cost[link]

            turns = turn_count(moves, store, first, end)
            if not loopless or turns > turn_limit:
                rejected += 1
                continue
            if found == 0:
                turn_limit = turns + max_extra_turns
                cost_limit = cost * max_ratio * (1 + 1e-12) if max_ratio < np.inf else np.inf
            out = with_room(out, written + end - first)
            for at in range(first, end):
                out[written] = store[at]
                written += 1
            path_origin[paths], path_size[paths] = origin, end - first
            paths, found = paths + 1, found + 1
    return path_origin[:paths], path_size[:paths], out[:written]
