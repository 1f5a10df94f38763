"""Paths in words."""

from codecore.network.model import Network
from codecore.paths.model import PathSet

_STREETS_NAMED = 4


def node_lists(network: Network, paths: PathSet) -> list[str]:
    """Return, for each path, the ids of its nodes with spaces between."""
    ids, links, offsets = network.nodes.ids, network.links, paths.offsets.tolist()
    heads = ids[links.head[paths.links]].tolist()
    firsts = ids[links.tail[paths.links[paths.offsets[:-1]]]]
    return [f"{f} {' '.join(heads[offsets[i] : offsets[i + 1]])}" for i, f in enumerate(firsts)]


def main_streets(network: Network, paths: PathSet) -> list[str]:
    """Return, for each path, the streets that carry most of it, in the order driven."""
    links = network.links
    if not (links.names != "").any():
        return [""] * len(paths)
    names, lengths, words = links.names.tolist(), links.length.tolist(), []
    for path in range(len(paths)):
        driven: dict[str, float] = {}
        for link in paths.links_of(path).tolist():
            if name := names[link]:
                driven[name] = driven.get(name, 0) + lengths[link]
        longest = sorted(driven, key=driven.__getitem__, reverse=True)[:_STREETS_NAMED]
        words.append(", ".join(name for name in driven if name in longest))
    return words
