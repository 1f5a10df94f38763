"""Ten users at once on one server: each one's answer, and the server's time for a change of page.

Each opens a saved study in a browser of their own, gives it a count error of their own, and asks
for a new estimate. They then go from page to page, each at their own pace, until all have the
answer and have seen it on every page.
"""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

import codecore
from benchmarks.cases import case_flags, case_names
from benchmarks.report import say, table
from codecore.core.arrays import Floats
from codecore.core.errors import CodeError, InputError

_CASES = ["siouxfalls", "anaheim", "berlin", "london"]
_PAGES = ("network", "counts", "flows", "diagnostics", "explore", "scenarios", "export")
"""Those that have something to show of an estimate. The others take next to no time."""
_PAUSE_SECONDS = 2, 8
_SAME_VEHICLES = 0.5
_AIM_SECONDS = 2
_PATIENCE_MS = 1_800_000
# In the browser, so that no user waits for another's turn.
_WANDER = """([pages, pauses]) => {
    const wait = seconds => new Promise(done => setTimeout(done, 1000 * seconds));
    const has = selector => document.querySelector(selector);
    const title = () => has('[data-test-script-state=notRunning] h1')?.textContent.toLowerCase();
    const user = window.user = { changes: 0, sinceAnswer: 0, answered: null, stops: false };
    user.ended = (async () => {
        for (let step = 0; !user.stops; step++) {
            await wait(pauses[step % pauses.length]);
            const page = pages[step % pages.length];
            if (location.pathname === `/${page}`) continue;
            history.pushState({}, '', page);
            dispatchEvent(new PopStateEvent('popstate'));
            while (title() !== page) await wait(0.1);
            user.changes++;
            if (!has('.st-key-job')) user.answered ??= Date.now() / 1000;
            if (user.answered) user.sinceAnswer++;
        }
    })();
}"""
_STOP = "async () => { user.stops = true; await user.ended; return [user.changes, user.answered] }"


@dataclass(frozen=True, eq=False)
class _User:
    case: str
    study: Path
    error_percent: int
    alone: Floats
    """The link flows that the Python API gives."""


def add_arguments(parser: ArgumentParser) -> None:
    """Add this benchmark's flags."""
    parser.add_argument("names", nargs="*", metavar="CASE", help=f"default: {' '.join(_CASES)}")
    parser.add_argument("--users", type=int, default=10, help="who take the cases in turn")


def run(options: Namespace) -> Iterator[str]:
    """Yield a table of the users, and one of the pages."""
    from benchmarks.timed_server import LOG

    if not 1 <= options.users <= 20:
        raise InputError("There can be from 1 to 20 users (--users).")
    names = case_names(options.cases, options.names or _CASES)
    # By name, because the tests have no annotations for mypy to check.
    driver = import_module("tests.browser.dashboard")
    command = ("-m", "benchmarks.timed_server", "--logger.hideWelcomeMessage=true")
    with TemporaryDirectory() as folder:
        users = _users(options.cases, [*dict.fromkeys(names)], options.users, Path(folder))
        with driver.chromium() as browser, driver.serving(folder, command=command) as server:
            tabs = [_ready(driver.Tab(browser, server.url), user) for user in users]
            began = time.time()
            made, answered = zip(*_all_at_once(tabs), strict=True)
            changes = pd.read_json(Path(folder, LOG), lines=True, convert_dates=False)
            changes = changes[changes["at"] >= began]
            flows = [_link_flows(tab) for tab in tabs]
    rows = [
        _row(user, own, users) | {"Seconds to the whole result": end - began}
        for user, own, end in zip(users, flows, answered, strict=True)
    ]
    yield table(rows)
    by_page = [*changes.groupby("page")["seconds"], ("All", changes["seconds"])]
    yield table([{"Page": page} | _spread(seconds) for page, seconds in by_page])
    yield (
        f"{(changes['seconds'] < _AIM_SECONDS).mean():.1%} of the changes of page took the server "
        f"under {_AIM_SECONDS} s, from the request's arrival to the page's last message. A gap is "
        "the largest on any link, in vehicles, from the Python API's answer alone."
    )
    if len(changes) != sum(made):
        raise CodeError(f"The server timed {len(changes)} changes of page, of {sum(made)}.")
    if any(_gap(own, user) > _SAME_VEHICLES for user, own in zip(users, flows, strict=True)):
        raise CodeError("A user's answer differs from the one that they would get alone.")


def _users(cases: Path, names: list[str], count: int, folder: Path) -> list[_User]:
    errors = range(10, 10 + 2 * count, 2)
    with ProcessPoolExecutor(2, get_context("spawn")) as processes:
        by_case = [
            processes.submit(_users_of, cases, name, errors[first :: len(names)], folder)
            for first, name in enumerate(names[:count])
        ]
    users = [user for each in by_case for user in each.result()]
    return sorted(users, key=lambda user: user.error_percent)


def _users_of(cases: Path, name: str, errors: range, folder: Path) -> list[_User]:
    say(f"Estimating {name} alone")
    study, users = folder / f"{name}.codecore", []
    codecore.estimate(**case_flags(cases, name), save=study)
    for percent in errors:
        alone = codecore.estimate(study=study, noise=percent / 100, holdout=False)
        users.append(_User(name, study, percent, alone.link_flows["flow"].to_numpy()))
    return users


def _ready(tab: Any, user: _User) -> Any:
    say(f"Opening {user.case} in a browser")
    tab.open()
    tab.upload("study_file", user.study)
    tab.figure("Hidden-count error")
    tab.fill("Count error (%)", user.error_percent)
    tab.see("Out of date")
    tab.settle()
    return tab


def _all_at_once(tabs: list[Any]) -> list[tuple[int, float]]:
    """Return how often each user changed page, and when they first saw that their job had ended."""
    say("All are at work")
    for tab in tabs:
        tab.page.get_by_role("button", name="Update").dispatch_event("click")
    chance = np.random.default_rng(0)
    for tab in tabs:
        tab.job.wait_for()
        pauses = chance.uniform(*_PAUSE_SECONDS, size=100)
        tab.page.evaluate(_WANDER, [chance.permutation(_PAGES).tolist(), pauses.tolist()])
    for tab in tabs:
        has_seen_all = f"user.sinceAnswer >= {len(_PAGES)}"
        tab.page.wait_for_function(has_seen_all, polling=500, timeout=_PATIENCE_MS)
    for tab in tabs:
        tab.page.evaluate("user.stops = true")
    return [tab.page.evaluate(_STOP) for tab in tabs]


def _link_flows(tab: Any) -> Floats:
    tab.go_to("Flows")
    tab.open_tab("Streets")
    return np.asarray(tab.downloaded("link_flows.csv")["flow"])


def _row(user: _User, flows: Floats, users: list[_User]) -> dict[str, object]:
    others = [_gap(flows, it) for it in users if it.case == user.case and it is not user]
    return {
        "Case": user.case,
        "Count error (%)": user.error_percent,
        "Gap from their own answer": f"{_gap(flows, user):.2f}",
        "From another user's": min(others, default=np.nan),
    }


def _gap(flows: Floats, user: _User) -> float:
    return float(np.abs(flows - user.alone).max()) if len(flows) == len(user.alone) else np.inf


def _spread(seconds: "pd.Series[Any]") -> dict[str, object]:
    shares = {"Median (s)": 0.5, "Nine in ten within": 0.9, "Longest": 1}
    return {"Changes": len(seconds)} | {k: f"{seconds.quantile(q):.2f}" for k, q in shares.items()}
