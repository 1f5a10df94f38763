import pytest


def test_published_counts_are_estimated_as_cars_and_lorries(tab, shared):
    oxford = shared / "streets" / "oxford"
    tab.open("network")
    tab.way("Upload")
    tab.upload("network_files", oxford / "oxford.osm.bz2")
    tab.go_to("Counts")
    tab.upload("counts_file", oxford / "as_published.csv")
    tab.fill("Hours that one count covers", 24)
    tab.press(tab.page.locator("summary").filter(has_text="Vehicle classes"))
    tab.choose("Add a class", "cars_and_taxis")
    tab.choose("Add a class", "all_hgvs")
    tab.fill("PCU of class 2", 2.3)
    tab.go_to("Flows")
    tab.click("Estimate flows")
    trips = {"all": tab.figure("Trips a day")}
    for name in ("car", "hgv"):
        tab.choose("Vehicle class", name)
        tab.see(f"Only {name}")
        trips[name] = tab.figure("Trips a day")
    assert trips["car"] + trips["hgv"] == pytest.approx(trips["all"], rel=0.04)
    assert 0.02 < trips["hgv"] / trips["all"] < 0.1
