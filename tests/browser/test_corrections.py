import io

import pandas as pd
import pytest

from codecore.demo import demo_counts_file
from tests.browser.dashboard import PIXEL


def test_counts_fetch_their_streets_and_one_is_moved_by_clicking(tab, overpass):
    rows = pd.read_csv(io.BytesIO(demo_counts_file().data), comment="#")
    rows = rows.drop_duplicates("site_id").head(12).reset_index(drop=True)
    home = rows.loc[0, ["lat", "lon"]].tolist()
    # In the harbour, beyond the reach of any street.
    astray = [60.1655, 24.9600]
    rows.loc[0, ["site_id", "lat", "lon"]] = ["<b>stray</b>", *astray]
    sent = []
    tab.page.on("websocket", lambda socket: socket.on("framesent", lambda f: sent.append(f)))
    tab.open("counts")
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": rows.to_csv(index=False).encode()}
    tab.upload("counts_file", file)
    assert tab.figure("Counts read") == 12
    queries = len(overpass.queries)
    tab.click("Get the streets around these counts")
    assert (tab.figure("Counts used"), tab.figure("Not used")) == (11, 1)
    assert len(overpass.queries) > queries

    frame = tab.drawn_map()
    canvas = frame.locator(".leaflet-container")
    frame.get_by_text("Legend").click()
    messages = len(sent)
    canvas.click(position={"x": 300, "y": 20})
    frame.evaluate(
        "places => void window.map.fitBounds(places, {padding: [150, 150], animate: false})",
        [home, astray],
    )
    canvas.click(position=frame.evaluate(PIXEL, astray))
    assert "<b>stray</b>" in frame.get_by_role("group", name="Correct a count").inner_text()
    frame.get_by_role("button", name="Move").click()
    frame.get_by_text("Click its new place").wait_for()
    tab.page.wait_for_timeout(600)
    assert len(sent) == messages
    canvas.click(position=frame.evaluate(PIXEL, home))
    tab.see("moved to")
    tab.settle()
    assert (tab.figure("Counts used"), tab.figure("Not used")) == (12, 0)

    with tab.page.expect_download() as download:
        tab.click("Save corrections")
    (saved,) = pd.read_csv(download.value.path()).to_dict("records")
    assert (saved["site_id"], saved["action"]) == ("<b>stray</b>", "move")
    assert [saved["lat"], saved["lon"]] == pytest.approx(home, abs=1e-4)
    tab.click("Undo")
    tab.see("Not used (1)")
    tab.page.get_by_text("moved to").wait_for(state="detached")

    tab.choose("Count to correct")
    tab.page.frame_locator("iframe").get_by_role("button", name="Flip").click()
    tab.see("flipped")
    tab.drawn_map()
    tab.page.wait_for_timeout(1000)
    assert tab.page.get_by_text("flipped").count() == 1
