"""A killed server gives every user their own work back."""

from playwright.sync_api import expect

from codecore.core.resources import project_file
from codecore.outputs.saved import read_study
from codecore.pipeline.demo import STREETS
from tests.browser.dashboard import Tab, serving
from tests.ui.by_hand import LARGE

NAME = "High St <b>*2031*"


def studies(tab):
    return tab.page.locator(".st-key-studies [class*=st-key-study_]")


def test_two_users_carry_on_where_they_were(browser, tmp_path, helsinki_overpass):
    (ring := tmp_path / LARGE.files[0].name).write_bytes(LARGE.files[0].data)
    settings = {"CODECORE_WORKERS": "1", **helsinki_overpass.environment}

    def kept_sizes():
        found = map(read_study, tmp_path.glob("studies/*/*.codecore"))
        return {it.zones and len(it.zones.value) for it in found}

    with serving(tmp_path, **settings) as server:
        ann, bob = Tab(browser, server.url), Tab(browser, server.url)
        for tab, file in ((ann, project_file("data") / STREETS), (bob, ring)):
            tab.open("network")
            tab.way("Upload")
            tab.upload("network_files", file)
        usual = ann.figure("Zones")
        ann.press(ann.page.get_by_text("Zones", exact=True).first)
        ann.fill("Zones inside the area", 2)
        zones = ann.until(lambda: (now := ann.figure("Zones")) != usual and now)
        ann.undo()
        ann.see_figure("Zones", usual)
        ann.click("Redo")
        ann.see_figure("Zones", zones)

        ann.way("Place")
        ann.fill("Town or district", "Kampi")
        ann.see("Your study is as it was")
        ann.see_figure("Zones", zones)
        ann.until(lambda: kept_sizes() == {zones, 6})

    with serving(tmp_path, **settings) as server:
        for tab, number in ((ann, zones), (bob, 6)):
            tab.url = server.url
            tab.open("network")
            tab.see_figure("Zones", number)
        bob.context.close()

        ann.open()
        ann.click("Rename")
        ann.fill("Name of the study", NAME)
        ann.click("Copy")
        ann.see(f"{NAME} (copy)")
        ann.click("New study")
        ann.see("Your streets will appear here")
        ann.open()
        expect(studies(ann)).to_have_count(2)
        ann.press(studies(ann).first.get_by_role("button", name="Delete"))
        ann.click("Delete for good")
        expect(studies(ann)).to_have_count(1)
        ann.press(studies(ann).get_by_role("button", name="Open"))
        ann.see_figure("Zones", zones)
        ann.context.close()
