import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from codecore.pipeline.demo import demo_counts_file
from tests.browser.dashboard import PIXEL


def test_counts_fetch_their_streets_and_one_is_moved_by_clicking(tab, helsinki_overpass):
    rows = pd.read_csv(io.BytesIO(demo_counts_file().data), comment="#")
    rows = rows.drop_duplicates("site_id").head(12).reset_index(drop=True)
    home = rows.loc[0, ["lat", "lon"]].tolist()
    # In the harbour, beyond the reach of any street.
    astray = [60.1655, 24.9600]
    rows.loc[0, ["site_id", "lat", "lon"]] = ["<b>stray</b>", *astray]
    tab.open("counts")
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": rows.to_csv(index=False).encode()}
    tab.upload("counts_file", file)
    tab.see_figure("Counts read", 12)
    queries = len(helsinki_overpass.queries)
    tab.click("Get the streets around these counts")
    tab.see_figure("Counts used", 11)
    tab.see_figure("Not used", 1)
    assert len(helsinki_overpass.queries) > queries

    frame = tab.drawn_map()
    canvas = frame.locator(".leaflet-container")
    frame.get_by_text("Legend").click()
    messages = tab.traffic.sent
    canvas.click(position={"x": 300, "y": 20})
    frame.evaluate(
        "places => void window.map.fitBounds(places, {padding: [150, 150], animate: false})",
        [home, astray],
    )
    canvas.click(position=frame.evaluate(PIXEL, astray))
    expect(frame.get_by_role("group", name="Correct a count")).to_contain_text("<b>stray</b>")
    frame.get_by_role("button", name="Move").click()
    frame.get_by_text("Click its new place").wait_for()
    tab.outwait_the_map()
    assert tab.traffic.sent == messages
    canvas.click(position=frame.evaluate(PIXEL, home))
    tab.see("moved to")
    tab.see_figure("Counts used", 12)
    tab.see_figure("Not used", 0)

    (saved,) = pd.read_csv(tab.download("Save corrections").path()).to_dict("records")
    assert (saved["site_id"], saved["action"]) == ("<b>stray</b>", "move")
    assert [saved["lat"], saved["lon"]] == pytest.approx(home, abs=1e-4)
    tab.click("Undo")
    tab.see("Not used (1)")
    tab.page.get_by_text("moved to").wait_for(state="detached")

    tab.choose("Count to correct")
    tab.press(tab.page.frame_locator("iframe").get_by_role("button", name="Flip"))
    tab.see("flipped")
    tab.drawn_map()
    tab.outwait_the_map()
    tab.settle()
    expect(tab.page.get_by_text("flipped")).to_have_count(1)
