"""XML, read an element at a time and within limits."""

from collections.abc import Collection, Iterator
from typing import NamedTuple
from xml.parsers import expat

from codecore.core.errors import InputError
from codecore.core.files import InputFile

MAX_ELEMENTS = 10_000_000
_DEEPEST, _MOST_CHILDREN = 50, 1000
_CHUNK, _LONGEST_QUIET = 1 << 20, 8
"""So one tag or text may be 8 MB long."""


class Element(NamedTuple):
    """An element, with its children but not theirs."""

    tag: str
    attributes: dict[str, str]
    text: list[str]
    children: list["Element"]


def elements(file: InputFile, wanted: Collection[str]) -> Iterator[Element]:
    """Yield each element with a wanted tag as it ends. It is not kept among its parent's."""
    path: list[Element] = []
    ended: list[Element] = []
    count = 0

    def refuse(problem: str) -> None:
        raise InputError(f"{file.name} {problem}, which no network needs. Save it again.")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        path.append(Element(tag.rpartition(":")[2], attributes, [], []))
        if len(path) > _DEEPEST:
            refuse(f"has elements nested over {_DEEPEST} deep")

    def end(tag: str) -> None:
        element = path.pop()
        if element.tag in wanted:
            ended.append(element)
        elif path and path[-1].tag in wanted:
            element.children.clear()
            path[-1].children.append(element)
            if len(path[-1].children) > _MOST_CHILDREN:
                refuse(f"has a <{path[-1].tag}> of over {_MOST_CHILDREN:,} parts")

    def text(data: str) -> None:
        if path and not data.isspace():
            path[-1].text.append(data)

    def doctype(name: str, system: str | None, public: str | None, has_own: bool) -> None:
        if has_own:
            refuse("declares XML entities or the like")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text, doctype
    quiet = 0
    for at in range(0, len(file.data), _CHUNK):
        before = count
        try:
            parser.Parse(file.data[at : at + _CHUNK], at + _CHUNK >= len(file.data))
        except InputError:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:
            problem = f"{file.name} is damaged or cut short ({error}). Save it again."
            raise InputError(problem) from error
        if (quiet := quiet + 1 if count == before else 0) > _LONGEST_QUIET:
            refuse(f"has an element of over {_LONGEST_QUIET} MB")
        if count > MAX_ELEMENTS:
            raise InputError(
                f"{file.name} holds more than the limit of {MAX_ELEMENTS:,} XML elements. "
                "Cut it down to the study area."
            )
        yield from ended
        ended.clear()
