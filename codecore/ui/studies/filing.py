"""Keeps the study in hand on its owner's shelf as it changes, and brings it back."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from codecore.core.errors import CodeError, InputError
from codecore.outputs.saved import SavedStudy, saved_from, study_bytes, study_in
from codecore.pipeline.inputs import Inputs
from codecore.pipeline.stages.bounds import BOUNDS, SPACE
from codecore.pipeline.stages.day import DAY
from codecore.pipeline.stages.estimate import COMPARISON, ESTIMATE, RESULT
from codecore.pipeline.stages.graph import Stage
from codecore.pipeline.stages.lab import LAB_STAGES
from codecore.pipeline.stages.network import PATHS, ZONES
from codecore.pipeline.stages.siting import FIRST_SURVEY, NEXT_SURVEY
from codecore.pipeline.workbench import Workbench
from codecore.ui.state.workspace import Workspace
from codecore.ui.studies.contents import contents, usual_name
from codecore.ui.studies.shelf import LONGEST_NAME, Label, Shelf, Stamp, new_id
from codecore.ui.studies.storage import NotKeptError

RETRY_SECONDS = 10
RESULT_SECONDS = 3
"""A new result waits so long, to leave the cores to the page that draws it. An edit does not."""
_JOBS: tuple[Stage[Any], ...] = (
    ZONES, PATHS, ESTIMATE, RESULT, COMPARISON, SPACE, BOUNDS, FIRST_SURVEY, NEXT_SURVEY, DAY,
    *LAB_STAGES,
)  # fmt: skip
_RESUMED = {stage.name: stage for stage in _JOBS}
"""The jobs that are started again with a study. Pages ask for the others as they need them."""

_log = logging.getLogger(__name__)


class Filing:
    """Without a shelf, nothing is kept on disk, and another study simply replaces this one."""

    def __init__(self, work: Workspace, shelf: Shelf | None = None, browser: str = "") -> None:
        self.work, self.shelf, self._browser = work, shelf, browser
        self.study: str | None = None
        self.label = Label()
        self.problem: str | None = None
        """Why the latest changes are not on disk."""
        self.remark: str | None = None
        """Something that became of a study, until the user has read it."""
        self._written: list[object] = []
        self._marks: list[object] = []
        self._seen: list[object] = []
        self._seen_at = 0.0
        self._stamp: Stamp | None = None
        self._not_before = 0.0
        self._has_resumed = False
        self._turn = threading.RLock()

    @property
    def name(self) -> str:
        """What the study in hand is called, or will be when it is next written. Empty if none."""
        if self.label.is_named:
            return self.label.name
        is_kept = self.shelf and not self.work.is_empty
        return usual_name(saved_from(self.work.settled())) if is_kept else ""

    def resume(self) -> None:
        """Take up the study that this browser last had in hand, the first time it is called."""
        with self._turn:
            shelf, is_first = self.shelf, not self._has_resumed
            self._has_resumed = True
            if not (is_first and shelf and (study := shelf.bookmark(self._browser))):
                return
            try:
                self.open(study)
            except InputError as error:
                days = shelf.storage.seconds / 86400
                gone = f"It was deleted, or had not been used for {days:g} days."
                why = error if shelf.stamp(study) else gone
                self.remark = f"Your last study could not be opened. {why}"
                shelf.set_bookmark(self._browser, None)

    def save(self) -> bool:
        """Write whatever has changed. Return whether all the work is then on disk."""
        with self._turn:
            if self.study is None and self.work.is_empty:
                self.problem = None
                return True
            if self.shelf is None:
                return False
            began, marks = time.monotonic(), self.work.marks()
            if marks == self._marks and not self.problem:
                return True
            try:
                self._write(self.shelf)
                self.problem, self._marks = None, marks
            except CodeError as error:
                self.problem = str(error)
            except Exception:
                _log.exception("A study could not be kept")
                self.problem = "It could not be written. The server's log says why."
            # A large study is written less often, so that pages are not held up.
            took = time.monotonic() - began
            self._not_before = time.monotonic() + took + RETRY_SECONDS * bool(self.problem)
            return self.problem is None

    def save_if_due(self) -> None:
        """Do as `save` does, unless that was done a moment ago, or only results are new."""
        now, work = time.monotonic(), self.work
        if now < self._not_before or work.is_changing:
            return
        if (marks := work.marks()) != self._seen:
            self._seen, self._seen_at = marks, now
        is_users = self._marks[:2] != [work.inputs, work.runs]
        if is_users or now - self._seen_at >= RESULT_SECONDS:
            self.save()

    def begin(self, other: Workbench | None = None, name: str = "") -> None:
        """Go on with other work as a new study. Unless `save` has succeeded, ask the user first."""
        with self._turn:
            self._has_resumed = True
            if self.shelf is None:
                self.work.open(other or Workbench(Inputs()))
                return
            self._put_down(other)
            self.shelf.set_bookmark(self._browser, None)
            if name := " ".join(name.split())[:LONGEST_NAME]:
                self.label = Label(name, is_named=True)
            self.save()

    def open(self, study: str) -> SavedStudy:
        """Go on with a study from the shelf, and with the jobs that it was waiting for."""
        assert self.shelf is not None
        with self._turn:
            stamp, label = self.shelf.stamp(study), self.shelf.label(study)
            saved = study_in(self.shelf.read(study))
            self._put_down(saved.workbench())
            self.study, self.label, self._stamp = study, label, stamp
            self._written = [*_parts(saved)]
            self.shelf.touch(study)
            with suppress(NotKeptError):
                self.shelf.set_bookmark(self._browser, study)
            if label.lacks_new_streets:
                self.remark = (
                    "The streets that you last asked for had not been loaded with their zones, so "
                    "this study has its earlier streets. Ask for the new ones again on Network."
                )
            for name in label.goals:
                if name in _RESUMED:
                    self.work.request(_RESUMED[name])
            return saved

    def catch_up(self) -> None:
        """Open the study again if another browser has changed it, and this one has not."""
        shelf, study = self.shelf, self.study
        if not (shelf and study) or shelf.stamp(study) in (None, self._stamp):
            return
        with self._turn, suppress(InputError):
            is_as_read = self._written == [*_parts(saved_from(self.work))] and not self.work.running
            if study == self.study and shelf.stamp(study) != self._stamp and is_as_read:
                self.remark = "This study was changed in another browser. You now see it as it is."
                self.open(study)

    def rename(self, study: str, name: str) -> None:
        """Rename a study on the shelf."""
        assert self.shelf is not None
        with self._turn:
            self.shelf.rename(study, name)
            if study == self.study:
                self.label = self.shelf.label(study)

    def copy(self, study: str) -> None:
        """Copy a study on the shelf, with the latest changes if it is in hand."""
        assert self.shelf is not None
        with self._turn:
            if study == self.study and not self.save():
                raise NotKeptError(self.problem)
            self.shelf.copy(study)

    def delete(self, study: str) -> None:
        """Delete a study from the shelf, and from the workspace if it is in hand."""
        assert self.shelf is not None
        with self._turn:
            self.shelf.delete(study)
            if study == self.study:
                self.study = None
                self.work.start_again()
                self.begin()
            elif self.problem:
                self.save()

    def close(self) -> bool:
        """Empty the workspace for good. Return whether its work is on disk."""
        with self._turn:
            is_kept = self._put_down(None)
            self.shelf = None
            return is_kept

    def _put_down(self, other: Workbench | None) -> bool:
        is_kept = self.save()
        if self.shelf and self.study:
            self.shelf.touch(self.study)
        self.study, self.label, self.problem = None, Label(), None
        self._written, self._marks, self._seen, self._stamp = [], [], [], None
        self.work.start_again(other)
        return is_kept

    def _write(self, shelf: Shelf) -> None:
        saved = saved_from(self.work.settled())
        parts = [*_parts(saved)]
        study, label = self.study or new_id(), self.label
        if is_changed := parts != self._written:
            content, stamp = study_bytes(saved), shelf.stamp(study)
            # Another browser or server has the study too. Neither may write over the other.
            if is_parted := stamp not in (None, self._stamp):
                study, label = new_id(), Label(shelf.copy_name(label.name), is_named=True)
            elif stamp:
                label = shelf.label(study)
            shelf.write(study, content)
            if is_parted:
                self.remark = (
                    "This study was also changed in another browser, so your changes here are "
                    f"kept as “{label.name}”."
                )
            self.study, self._stamp = study, shelf.stamp(study)
            label = replace(label, holds=", ".join(contents(saved)).replace("the ", ""))
            label = label if label.is_named else replace(label, name=usual_name(saved))
            self.label = label
            shelf.set_bookmark(self._browser, study)
        goals = tuple(dict.fromkeys(it.name for it in self.work.goals if it.name in _RESUMED))
        lacks = self.work.has_streets_on_trial
        if is_changed or (goals, lacks) != (label.goals, label.lacks_new_streets):
            label = label if is_changed else shelf.label(study)
            label = replace(label, goals=goals, lacks_new_streets=lacks)
            shelf.set_label(study, label)
            self.label, self._written = label, parts


def _parts(saved: SavedStudy) -> Iterator[object]:
    """Yield values of which one is another whenever the file would be."""
    for part in vars(saved).values():
        yield from part if isinstance(part, tuple) else [part]
