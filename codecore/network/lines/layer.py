"""The layer of roads in a GIS file, in longitude and latitude."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from codecore.core.arrays import Shapes
from codecore.core.errors import InputError, Question
from codecore.core.files import InputFile, TableHints
from codecore.core.lists import first_few
from codecore.core.notices import Audience, Notice, about, note, warning
from codecore.network.geometry import are_finite
from codecore.network.settings import Answers
from codecore.network.unpack import check_links
from codecore.tables.formats.layers import Layer, read_layer
from codecore.tables.model import Table, normal_name

_LINES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)
_LIKELY = ("edge", "link", "road", "street")
_MOST_TRIED = 10


class _Features(Table):
    """A layer's fields. Its `lines` are the numbers of the features."""

    def error(self, row: int, column: str, problem: str) -> InputError:
        value = self.cells[column].iloc[row][:60]
        return InputError(
            f"{self.name}, feature {self.lines[row]}, field {self.headings[column]!r}: "
            f"{repr(value) if value else 'the empty value'} " + problem
        )


class Roads(NamedTuple):
    """A row for each feature that is a line."""

    table: Table
    shapes: Shapes


def road_layer(file: InputFile, answers: Answers, notes: list[Notice]) -> Roads:
    """Return the lines of the layer that is chosen, or else of the one that can be the roads."""
    try:
        layer = named_layer(file, answers.network_layer)
    except Question as question:
        if question.option != "sheet":
            raise InputError(f"{file.name} is in an unknown encoding. Save it as UTF-8.") from None
        layer = _only_lines(file, [*question.choices], answers.network_layer)
    if answers.network_layer or not file.data.lstrip().startswith(b"{"):
        chosen = repr(answers.network_layer) if answers.network_layer else "of roads"
        fact = f"The layer {chosen} in {file.name} has {len(layer.shapes):,} features."
        advice = "If it is the wrong one, name another" + about("network_layer") + "."
        notes.append(note("network_layer", fact, advice, to=Audience.ANALYST))
    is_finite = are_finite(layer.shapes)
    is_line = np.isin(shapely.get_type_id(layer.shapes), _LINES) & is_finite
    if not is_line.any():
        raise InputError(f"{file.name} has no lines in that layer. Give a layer of road lines.")
    check_links(file.name, len(is_line), int(shapely.get_num_coordinates(layer.shapes).sum()))
    # Points and areas often come with the roads, but a feature with no shape may be a lost road.
    is_other = ~is_line & is_finite
    for say, words, chosen_ones in (
        (note, "are not lines", is_other),
        (warning, "have no shape", ~is_line & ~is_other),
    ):
        if chosen_ones.any():
            fact = f"Features of {file.name} left out as they {words}: {chosen_ones.sum():,}."
            notes.append(say("features_left_out", fact))
    shapes = replace(layer, shapes=layer.shapes[is_line]).in_degrees(answers.crs)
    several = np.flatnonzero(shapely.get_num_geometries(shapes) > 1)
    merged = shapely.line_merge(shapes[several], directed=True)
    shapes[several] = np.where(shapely.is_empty(merged), shapes[several], merged)
    headings = {normal_name(name): name for name in reversed(layer.fields.columns)}
    headings = dict(reversed(headings.items()))
    cells = layer.fields.loc[is_line, [*headings.values()]].set_axis([*headings], axis=1)
    numbers = np.flatnonzero(is_line) + 1
    table = _Features(file.name, cells.reset_index(drop=True), numbers, headings, exact=layer.exact)
    return Roads(table, shapes)


def named_layer(file: InputFile, name: str | None) -> Layer:
    """Return a layer by its name, or with none the likely one. A choice is a `Question`."""
    return read_layer(replace(file, hints=TableHints(sheet=name)), prefer=() if name else _LIKELY)


def _only_lines(file: InputFile, names: list[str], asked: str | None) -> Layer:
    if asked is None and len(names) <= _MOST_TRIED:
        of_lines = [name for name in names if _has_lines(named_layer(file, name))]
        if len(of_lines) == 1:
            return named_layer(file, of_lines[0])
        names = of_lines or names
    problem = "has several layers" if asked is None else f"has no layer {asked!r}"
    raise InputError(
        f"{file.name} {problem}. Name the one with the roads"
        + about("network_layer")
        + f": {first_few([*map(repr, names)], most=30)}."
    )


def _has_lines(layer: Layer) -> bool:
    return bool(np.isin(shapely.get_type_id(layer.shapes), _LINES).any())
