"""What the reader has to say about a count file, and about each of its rows."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from codecore.core.arrays import Bools
from codecore.core.lists import first_few
from codecore.core.notices import Audience, Notice, note, warning
from codecore.counts.model import USED
from codecore.counts.statements import Basis, Statement, Topic

_LISTED = 5


@dataclass
class Remarks:
    """Notes on a file, of which the warnings are those to act on."""

    source: str
    notes: list[Notice] = field(default_factory=list)
    stated: list[Statement] = field(default_factory=list)

    def state(self, topic: Topic, basis: Basis, text: str, *, first: bool = False) -> None:
        """Add a sentence to one of the lines on how the file was read."""
        self.stated.insert(0 if first else len(self.stated), Statement(topic, basis, text))

    def statements(self) -> tuple[Statement, ...]:
        """Return a line for each topic that anything was said of."""
        said = {topic: [it for it in self.stated if it.topic == topic] for topic in Topic}
        return tuple(
            Statement(
                topic,
                max((it.basis for it in parts), key=list(Basis).index),
                " ".join(dict.fromkeys(it.text for it in parts)),
            )
            for topic, parts in said.items()
            if parts
        )

    def note(self, code: str, text: str, advice: str = "") -> None:
        """Say how the file was read."""
        self.notes.append(note(code, f"{self.source}: " + text, advice))

    def warn(self, code: str, text: str, advice: str = "", *, first: bool = False) -> None:
        """Say what may make the result wrong."""
        self.notes.insert(
            0 if first else len(self.notes), warning(code, f"{self.source}: " + text, advice)
        )

    def advise(self, code: str, text: str, advice: str = "") -> None:
        """Tell the analyst what a client need not read."""
        self.notes.append(note(code, f"{self.source}: " + text, advice, to=Audience.ANALYST))


def in_use(rows: pd.DataFrame) -> Bools:
    """Return which rows nothing has been held against."""
    return (rows["status"] == USED).to_numpy(dtype=bool)


def set_aside(
    rows: pd.DataFrame, faulty: Bools, status: str, reason: str, cells: pd.Series | None = None
) -> None:
    """Give the faulty rows a status, unless they have one. `cells` fill the `{!r}` in `reason`."""
    if not faulty.any() or not (faulty := faulty & in_use(rows)).any():
        return
    rows.loc[faulty, "status"] = status
    if cells is None:
        rows.loc[faulty, "reason"] = reason
    else:
        codes, distinct = pd.factorize(cells[faulty])
        reasons = np.array([reason.format(cell[:60]) for cell in distinct], dtype=object)
        rows.loc[faulty, "reason"] = reasons[codes]


def listed(names: Iterable[object], most: int = _LISTED) -> str:
    """Return the first few distinct names, and how many more there are."""
    return first_few([name[:60] for name in dict.fromkeys(map(str, names))], most=most)
