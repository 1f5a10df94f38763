"""Users' workspaces, kept in the server's memory between visits: so many, and for so long.

Work that leaves memory comes back from its owner's shelf, if the operator keeps studies on disk.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from codecore.ui.state.workspace import Workspace
from codecore.ui.studies.filing import Filing
from codecore.ui.studies.shelf import Shelf
from codecore.ui.studies.storage import Storage

AT_WORK_SECONDS = 30 * 60
"""Work that was used within this time never gives way to a newcomer."""
_UNWATCHED_SECONDS = 3
"""A page that follows a job asks several times a second, and takes in its results itself."""
_MOST_LOSSES = 10_000

Loss: TypeAlias = Literal["expired", "displaced"]


class Owner(NamedTuple):
    """A browser, and who is signed in on it. Without sign-in, `user` is empty."""

    browser: str
    user: str


@dataclass(eq=False)
class Kept:
    """A workspace, the one tab that may use it, and what became of the owner's last one."""

    filing: Filing
    tab: str
    used: float
    loss: Loss | None = None

    @property
    def work(self) -> Workspace:
        """The study in hand."""
        return self.filing.work


class Keeper:
    """Keeps at most `most` workspaces, each until it has lain unused for `seconds`.

    `dismiss` is given each tab whose work is cleared, and `is_open` says whether one is connected.
    """

    def __init__(
        self,
        new_workspace: Callable[[], Workspace],
        *,
        most: int,
        seconds: float,
        is_open: Callable[[str], bool],
        dismiss: Callable[[str], None],
        storage: Storage | None = None,
        clock: Callable[[], float] = time.time,
    ) -> None:
        self._new_workspace, self._most, self._seconds = new_workspace, most, seconds
        self._is_open, self._dismiss, self._clock = is_open, dismiss, clock
        self._storage = storage
        self._kept: dict[Owner, Kept] = {}
        self._losses: dict[Owner, Loss] = {}
        self._turn = threading.RLock()

    def claim(self, owner: Owner, tab: str) -> tuple[Kept, str] | None:
        """Give the owner's work to a tab. Return it and the tab that had it, or None if full."""
        with self._turn:
            if owner not in self._kept:
                if len(self._kept) >= self._most and not self._make_room():
                    return None
                loss = self._losses.pop(owner, None)
                self._kept[owner] = Kept(self._new_filing(owner), tab, self._clock(), loss)
            kept = self._kept[owner]
            before, kept.tab, kept.used = kept.tab, tab, self._clock()
        # Outside the turn, since a large study takes seconds to read and others are at work.
        kept.filing.resume()
        return kept, before

    def use(self, owner: Owner, tab: str) -> Kept | None:
        """Return the owner's work if this tab has it, and count that as a use."""
        # Without the turn: the caller may hold the workspace's, for which `_clear` waits.
        kept = self._kept.get(owner)
        if kept is None or kept.tab != tab:
            return None
        kept.used = self._clock()
        return kept

    def has_work(self, owner: Owner) -> bool:
        """Return whether the owner has a workspace, in whichever tab."""
        return owner in self._kept

    def loss(self, owner: Owner) -> Loss | None:
        """Return why the owner's work was cleared, if they have not begun again."""
        return self._losses.get(owner)

    def is_open_in(self, browser: str) -> bool:
        """Return whether one of a browser's open tabs has work."""
        return any(self._is_open(kept.tab) for kept in self._of(browser))

    def put_away(self, browser: str) -> None:
        """Take work from a browser's tabs, and keep it for its owner's return."""
        for kept in self._of(browser):
            self._dismiss(kept.tab)
            kept.tab = ""

    def expire(self) -> bool:
        """Clear the work that has lain unused for too long. Return whether there was any."""
        with self._turn:
            oldest = self._clock() - self._seconds
            unused = [owner for owner, kept in self._kept.items() if kept.used <= oldest]
            for owner in unused:
                self._clear(owner, "expired")
            return bool(unused)

    def advance_unwatched(self) -> None:
        """Start the next job of all who have no page open to do so."""
        for kept in self._kept.copy().values():
            if kept.work.running and self._clock() - kept.used >= _UNWATCHED_SECONDS:
                kept.work.advance_if_free()

    def save_changes(self) -> None:
        """Write the studies that have changed, and tell an owner at once if that starts to fail."""
        for kept in self._kept.copy().values():
            told = kept.filing.problem, kept.filing.remark
            kept.filing.save_if_due()
            if told != (kept.filing.problem, kept.filing.remark) and self._is_open(kept.tab):
                self._dismiss(kept.tab)

    def save_all(self) -> None:
        """Write every change now, as before the server stops."""
        for kept in self._kept.copy().values():
            kept.filing.save()

    def expire_studies(self) -> None:
        """Delete from the disk what has lain unused for too long."""
        if self._storage:
            self._storage.expire({it.filing.study or "" for it in self._kept.copy().values()})

    def _new_filing(self, owner: Owner) -> Filing:
        # A user who has signed in finds their studies from any browser.
        name = f"user {owner.user}" if owner.user else f"browser {owner.browser}"
        shelf = Shelf(self._storage, name) if self._storage else None
        return Filing(self._new_workspace(), shelf, owner.browser)

    def _of(self, browser: str) -> list[Kept]:
        return [kept for owner, kept in self._kept.copy().items() if owner.browser == browser]

    def _make_room(self) -> bool:
        spare = {owner: kept for owner, kept in self._kept.items() if self._can_give_way(kept)}
        if spare:
            first = min(spare, key=lambda each: (not spare[each].work.is_empty, spare[each].used))
            self._clear(first, "displaced")
        return bool(spare)

    def _can_give_way(self, kept: Kept) -> bool:
        if kept.work.running or kept.filing.problem:
            return False
        is_abandoned = kept.work.is_empty and not self._is_open(kept.tab)
        return is_abandoned or self._clock() - kept.used >= AT_WORK_SECONDS

    def _clear(self, owner: Owner, loss: Loss) -> None:
        kept = self._kept.pop(owner)
        # Emptied, not only dropped: a page's callbacks may hold the workspace a while longer.
        if not kept.filing.close():
            self._losses[owner] = loss
            if len(self._losses) > _MOST_LOSSES:
                del self._losses[next(iter(self._losses))]
        self._dismiss(kept.tab)
