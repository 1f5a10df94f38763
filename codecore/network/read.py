"""A network from files, in whichever format they are."""

import codecs
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.core.lists import first_few
from codecore.core.notices import Audience, Notice, named, warning
from codecore.core.settings import declared
from codecore.network.files import (
    SHAPEFILE_PARTS,
    gmns_table,
    network_files,
    network_name,
    network_names,
    tntp_part,
)
from codecore.network.finish import finished
from codecore.network.model import Network
from codecore.network.osm.build import osm_network
from codecore.network.osm.extract import Extract
from codecore.network.osm.files import incomplete_reply, osmium_extract, overpass_extract
from codecore.network.sense import mentioned
from codecore.network.settings import FORMATS, Answers, CountedPeriod, FileSettings
from codecore.network.units import LENGTH
from codecore.network.unpack import check_size, text_of, unpacked, zipped

_GIVE = f"Give one network, as {FORMATS}."
_START = 1 << 16
"""netconvert writes its whole configuration in a comment before the network."""
_ROOT = re.compile(r"(?s)(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>)*+<([\w:]+)")
_GEOJSON = re.compile(r'"type"\s*:\s*"Feature(Collection)?"|"features"\s*:')


def read_network(path: Path, **options: Any) -> Network:
    """Return the network in a file or a folder, with the options of `read_uploaded_network`."""
    return read_uploaded_network(network_files(Path(path)), network_name(Path(path)), **options)


def read_uploaded_network(
    given: Sequence[InputFile],
    name: str = "",
    *,
    road_classes: Collection[str] | None = None,
    open_gaps: Collection[str] = (),
    period: CountedPeriod | None = None,
    **told: Any,
) -> Network:
    """Return the network in files that belong together.

    `road_classes` applies to OpenStreetMap data, and `period` to timed restrictions. `open_gaps`
    has the ids of the gaps to leave open. The rest are the fields of `Answers`.
    """
    name, answers = name or (given[0].name if len(given) == 1 else "The upload"), Answers(**told)
    if answers.length_unit is not None:
        answers = replace(answers, length_unit=LENGTH.required(answers.length_unit))
    files: list[InputFile] = []
    for file in given:
        files += unpacked(file, network_names)
        check_size(name, sum(len(each.data) for each in files))
    # The readers are imported where they are used, so that no format waits for another's libraries.
    if tables := _gmns_tables(files, name):
        from codecore.network.gmns.build import gmns_network

        title = "GMNS network" if name == "The upload" else name
        network = gmns_network(tables, title, answers, period or CountedPeriod())
    else:
        from_osm = partial(osm_network, road_classes=road_classes, period=period)
        network = _in_one_file(_with_shapefiles_zipped(files, name), name, answers, from_osm)
    network = replace(network, notes=(*network.notes, *_idle_settings(network, answers)))
    return finished(network, open_gaps)


def _gmns_tables(files: Sequence[InputFile], name: str) -> dict[str, InputFile]:
    tables, own = {}, network_names(file.name for file in files)
    for file in files:
        if file.name in own and (table := gmns_table(file.name)):
            if table in tables:
                raise InputError(f"{name} holds more than one {table}.csv. Give one network.")
            tables[table] = file
    return tables


def _with_shapefiles_zipped(files: list[InputFile], name: str) -> list[InputFile]:
    parts = [file for file in files if file.name.lower().endswith(SHAPEFILE_PARTS)]
    main = [file.name for file in parts if file.name.lower().endswith(".shp")]
    if not main:
        return files
    if len({file.name for file in parts}) < len(parts):
        raise InputError(f"{name} holds several shapefiles of one name. Give only the roads.")
    if len(parts) == 1:
        raise InputError(
            f"{main[0]} is only one part of a shapefile. Give its .shx, .dbf and .prj too."
        )
    rest = [file for file in files if file not in parts]
    return [*rest, zipped(parts, main[0] if len(main) == 1 else name)]


def _in_one_file(
    files: Sequence[InputFile],
    name: str,
    answers: Answers,
    from_osm: Callable[[Extract, str], Network],
) -> Network:
    """Tell the format by how the file starts, since names are often changed in saving."""
    node_files = [file for file in files if tntp_part(file.name) == "nod"]
    main = [file for file in files if tntp_part(file.name) in (None, "net")]
    if len(main) != 1 or len(node_files) > 1:
        names = first_few([file.name for file in (*main, *node_files)])
        cause = f"holds more than one network ({names})" if main else "holds no network"
        raise InputError(f"{name} {cause}. {_GIVE}")
    file = main[0]
    start = text_of(InputFile(file.name, file.data[:_START])).lstrip()
    root = found[1].rpartition(":")[2] if (found := _ROOT.match(start)) else ""
    if b"OSMHeader" in file.data[:32]:
        return from_osm(osmium_extract(file, pbf=True), file.name)
    if start.startswith(("SQLite format 3", "PK\3\4")) or (
        start.startswith("{") and _GEOJSON.search(start) and '"elements"' not in start[:1000]
    ):
        from codecore.network.lines.build import layer_network

        return layer_network(file, answers, from_osm)
    if ".tntp" in file.name.lower() or "<NUMBER OF " in start[:4096].upper():
        from codecore.network.tntp import tntp_network

        return tntp_network(file, next(iter(node_files), None), answers)
    if root == "net":
        from codecore.network.sumo.build import sumo_network

        return sumo_network(file, answers)
    return from_osm(_extract(file, start, root, answers.crs), file.name)


def _extract(file: InputFile, start: str, root: str, crs: str | None) -> Extract:
    if start.startswith(("{", "[")):
        return overpass_extract(file)
    if root == "graphml":
        from codecore.network.osm.graphml import graphml_extract

        return graphml_extract(file, crs=crs)
    if root.startswith("osm"):
        # osmium passes over the remark with which Overpass ends an unfinished XML reply.
        if remark := re.search(rb"<remark>\s*(runtime error[^<]{0,300})", file.data[-4096:]):
            raise incomplete_reply(file.name, remark[1].decode(errors="replace").strip())
        data = file.data.removeprefix(codecs.BOM_UTF8).lstrip()
        return osmium_extract(InputFile(file.name, data), pbf=False)
    if root in ("edges", "nodes", "connections", "configuration", "netconvertConfiguration"):
        raise InputError(
            f"{file.name} is one of the files from which SUMO builds a network. Run netconvert on "
            "them, and give the .net.xml file that it writes."
        )
    cause = "is not a network in a known format" if start else "is empty"
    raise InputError(f"{file.name} {cause}. {_GIVE}")


def _idle_settings(network: Network, answers: Answers) -> Iterator[Notice]:
    """A reader mentions each setting that bore on the network, so the others did nothing."""
    for name, each in declared(FileSettings).items():
        if getattr(answers, name) != each.default and name not in mentioned(network.notes):
            fact = named(name) + f" has no effect on {network.name}."
            yield warning("idle_setting", fact, to=Audience.ANALYST)
