import pandas as pd
import pytest

import codecore
from codecore.core.resources import project_file
from codecore.pipeline.demo import COUNTS, STREETS
from tests.browser.dashboard import Tab

NETWORK = project_file("data") / STREETS


def own_counts(folder, user):
    """Every user's file has the same name, but other sites and sizes."""
    rows = pd.read_csv(project_file("data") / COUNTS, comment="#").iloc[3 * user :]
    (folder := folder / str(user)).mkdir()
    rows.assign(count=rows["count"] * (4 + user) // 6).to_csv(folder / "mine.csv", index=False)
    return folder / "mine.csv"


def test_five_browsers_share_two_workers_and_each_gets_its_own_answer(browser, dashboard, tmp_path):
    files = [own_counts(tmp_path, user) for user in range(5)]
    tabs = [Tab(browser, dashboard.url) for _ in files]
    for tab in tabs:
        tab.open("network")
        tab.way("Upload")
        tab.upload("network_files", NETWORK)
    for tab, file in zip(tabs, files, strict=True):
        tab.figure("Zones")
        tab.go_to("Counts")
        tab.upload("counts_file", file)
    for tab in tabs:
        tab.figure("Counts used")
        tab.go_to("Flows")
    for tab in tabs:
        tab.page.get_by_role("button", name="Estimate flows").dispatch_event("click")
    alone = [codecore.estimate(network=NETWORK, counts=file, holdout=False) for file in files]
    for tab, estimate in zip(tabs, alone, strict=True):
        tab.drawn_map()
        tab.open_tab("Streets")
        found = tab.downloaded("link_flows.csv")["flow"].to_numpy()
        assert found == pytest.approx(estimate.link_flows["flow"].to_numpy(), abs=0.01)
        tab.context.close()
    assert len({round(estimate.summary["trips"]) for estimate in alone}) == 5
