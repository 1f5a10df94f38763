"""Which files make up a network, by their names."""

import re
from collections.abc import Iterable
from pathlib import Path

from codecore.core.files import InputFile, open_input
from codecore.network.unpack import check_size

GMNS_TABLE = re.compile(
    r"(?i)(?:^|[ _-])(node|config|geometry|use_definition|use_group|time_set_definition"
    r"|(?:link|segment_lane|lane|segment|movement)(?:_tod)?)s?(?: \(\d+\))?\.csv$"
)
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_TNTP_PART = re.compile(r"(?i)(?<![a-z])(net(?:work)?|nodes?|trips|flows?)(?![a-z])")
_FIRST_CHOICE = (".osm", ".pbf", ".json", ".graphml", ".tntp")
_SECOND_CHOICE = (".net.xml", ".net.xml.gz", ".geojson", ".gpkg", *SHAPEFILE_PARTS)
"""Such files often lie beside a network, as its zones or as a copy of it."""


def network_name(path: Path) -> str:
    """Return the name of the network at `path`, which for a GMNS table is its folder's."""
    return path.resolve().parent.name if GMNS_TABLE.search(path.name) else path.resolve().name


def network_files(path: Path) -> tuple[InputFile, ...]:
    """Return the files that make up the network at `path`."""
    paths = _files_of(path)
    for each in paths:
        if each.is_file():
            check_size(each.name, each.stat().st_size)
    return tuple(map(open_input, paths))


def network_names(names: Iterable[str]) -> set[str]:
    """Return those of the names in a folder or an archive that are its network's."""
    shown = [name for name in names if not name.startswith(".")]
    found = [it for it in map(GMNS_TABLE.search, shown) if it]
    # Beside link.csv, a bike_lane.csv is no table of lanes.
    prefixes = {it.string[: it.start()] for it in found if it[1].lower() in ("node", "link")}
    kinds = (
        {it.string for it in found if prefixes and it.string[: it.start()] in {"", *prefixes}},
        {name for name in shown if name.lower().endswith(_FIRST_CHOICE)},
        {name for name in shown if name.lower().endswith(_SECOND_CHOICE[:2])},
        {name for name in shown if name.lower().endswith(_SECOND_CHOICE)},
    )
    return next(filter(None, kinds), set())


def gmns_table(name: str) -> str | None:
    """Return the table that a file is named for: `node`, `link_tod` and so on."""
    found = GMNS_TABLE.search(name)
    return found[1].lower() if found else None


def tntp_part(name: str) -> str | None:
    """Return `net`, `nod`, `tri` or `flo` for a file of a TNTP set, by the last such word."""
    words = _TNTP_PART.findall(name) if ".tntp" in name.lower() else []
    return words[-1][:3].lower() if words else None


def _files_of(path: Path) -> list[Path]:
    if path.is_dir():
        return [path / name for name in sorted(network_names(it.name for it in path.iterdir()))]
    if not path.is_file():
        return [path]
    beside = sorted(path.parent.iterdir()) if _has_companions(path) else []
    if table := GMNS_TABLE.search(path.name):
        prefix = path.name[: table.start()]
        tables = ((each, GMNS_TABLE.search(each.name)) for each in beside)
        return [each for each, found in tables if found and each.name[: found.start()] == prefix]
    if path.suffix.lower() == ".shp":
        return [
            it for it in beside if it.stem == path.stem and it.suffix.lower() in SHAPEFILE_PARTS
        ]
    nodes = (each for each in beside if tntp_part(each.name) == "nod")
    return [path, *(each for each in nodes if _tntp_set(each.name) == _tntp_set(path.name))]


def _has_companions(path: Path) -> bool:
    is_shapefile = path.suffix.lower() == ".shp"
    return is_shapefile or bool(gmns_table(path.name)) or tntp_part(path.name) == "net"


def _tntp_set(name: str) -> str:
    return _TNTP_PART.sub("", name.lower())
