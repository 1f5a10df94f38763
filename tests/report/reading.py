"""A report as a reader finds it, and small studies to report on."""

from dataclasses import dataclass, field
from html.parser import HTMLParser

from codecore.core.files import open_input
from codecore.core.progress import silent
from codecore.pipeline.inputs import Inputs, Upload
from codecore.pipeline.stages.bounds import BOUNDS
from codecore.pipeline.stages.graph import made_in_turn
from tests.studies import LINKS, example_files


@dataclass
class Element:
    tag: str
    attributes: dict
    children: list = field(default_factory=list)

    @property
    def raw(self):
        parts = (c if isinstance(c, str) else c.raw for c in self.children)
        return "" if self.tag == "style" else "".join(parts)

    @property
    def text(self):
        return " ".join(self.raw.split())

    def all(self, tag=None, **attributes):
        found = []
        for child in (c for c in self.children if isinstance(c, Element)):
            if tag in (None, child.tag) and attributes.items() <= child.attributes.items():
                found.append(child)
            found += child.all(tag, **attributes)
        return found

    def __getitem__(self, name):
        (found,) = self.all(id=name)
        return found

    @property
    def rows(self):
        rows = [[cell.text for cell in row.all("td")] for row in self.all("tr")]
        return [row for row in rows if row]

    @property
    def facts(self):
        return {row.all("th")[0].text: row.all("td")[0].text for row in self.all("tr")}

    @property
    def cards(self):
        cards = (card.all("div") for card in self.all(**{"class": "card"}))
        return {label.text: value.text for label, value, *_ in cards}


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.open = [Element("", {})]

    def handle_starttag(self, tag, attrs):
        element = Element(tag, dict(attrs))
        self.open[-1].children.append(element)
        if tag not in ("meta", "link", "br"):
            self.open.append(element)

    def handle_endtag(self, tag):
        assert self.open.pop().tag == tag

    def handle_data(self, data):
        self.open[-1].children.append(data)


def read(report):
    parser = _Parser()
    parser.feed(report.decode())
    (page,) = parser.open
    return page


def number(words):
    return float(words.replace(",", "").strip("%* "))


def paper_inputs(folder, counted=LINKS, **more):
    """The paper's four nodes, which have no coordinates."""
    files = example_files(folder, counted)
    return Inputs(
        source=Upload(tuple(map(open_input, sorted(files["network"].iterdir())))),
        paths_file=open_input(files["paths"]),
        counts_file=open_input(files["counts"]),
        **more,
    )


def made(inputs, goal=BOUNDS):
    values = {}
    list(made_in_turn(goal.lineage, values, inputs, silent))
    return values
