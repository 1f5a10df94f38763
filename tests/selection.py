"""Which tests are quick, and the order in which the files start.

A test is slow if it uses one of `SLOW_FIXTURES`, lies in one of `SLOW_FILES`, or is marked so.
Every other test is quick.
"""

from pathlib import Path

import pytest

TESTS = Path(__file__).parent
SLOW_FIXTURES = {"browser", "dask", "shared", "wheel", "warm_pool"}
QUICK_PAGES = {"ui/test_workspace.py", "ui/test_explore_page.py"}
"""These stand for the dashboard in the quick selection, although they need its workers."""
SLOW_FILES = {
    "counts/test_flags.py",
    "counts/test_formats.py",
    "counts/test_layouts.py",
    "counts/test_rows.py",
    "counts/test_times.py",
    "counts/test_ways.py",
    "dynamic/test_command.py",
    "dynamic/test_model.py",
    "estimation/gravity/test_awkward.py",
    "estimation/test_uniqueness.py",
    "execution/test_batches.py",
    "execution/test_jobs.py",
    "execution/test_warming.py",
    "export/test_command.py",
    "figures/test_difference.py",
    "lab/test_own.py",
    "network/test_download.py",
    "network/test_fair_use.py",
    "paths/test_search.py",
    "paths/test_size.py",
    "report/test_report.py",
    "saved/test_commands.py",
    "saved/test_released.py",
    "tables/test_forms.py",
    "ui/test_filing.py",
    "test_benchmarks.py",
    "test_bounds.py",
    "test_frames.py",
    "test_knowledge_in_use.py",
    "ui/test_nothing_unsaid.py",
}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark each test before `-m` chooses, and leave the short files to fill the gaps at the end."""
    ranks = {}
    for item in items:
        file, fixtures = item.path.relative_to(TESTS).as_posix(), set(item.fixturenames)
        if "browser" in fixtures:
            item.add_marker("browser")
        if file.startswith("hosting/"):
            item.add_marker("hosting")
        is_slow = file in SLOW_FILES or (fixtures & SLOW_FIXTURES and file not in QUICK_PAGES)
        is_slow = bool(is_slow or item.get_closest_marker("slow"))
        item.add_marker("slow" if is_slow else "quick")
        ranks[item.path] = max(ranks.get(item.path, 0), is_slow + ("browser" in fixtures))
    items.sort(key=lambda item: -ranks[item.path])
