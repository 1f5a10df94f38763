import codecore
from tests.browser.dashboard import ROOT


def test_the_demo_is_told_where_to_count_next(tab):
    tab.run_the_demo()
    tab.drawn_map()
    tab.go_to("Survey")
    tab.fill("New counts", 6)
    tab.click("Suggest sites")
    tab.see_figure("New counts", 6)
    assert 0 < tab.figure("Less error between zones") < 100
    tab.drawn_map().get_by_text("Already counted").wait_for()
    counts = ROOT / "data" / "helsinki_simulated_counts.csv"
    expected = codecore.suggest_counts(
        network=ROOT / "data" / "helsinki.osm.pbf", counts=counts, number=6
    ).suggested_counts
    streets = tab.downloaded("suggested_counts.csv")["street"].fillna("")
    assert streets.tolist() == expected["street"].tolist()


def test_a_view_left_on_another_page_hides_no_suggested_site(tab):
    tab.run_the_demo()
    tab.drawn_map().evaluate("window.map.setZoom(19, {animate: false}), window.map.cc.keepView()")
    tab.go_to("Survey")
    tab.click("Suggest sites")
    sites = tab.downloaded("suggested_counts.csv")[["lat", "lon"]].to_numpy().tolist()
    in_view = "sites => sites.every(site => window.map.getBounds().contains(site))"
    assert tab.drawn_map().evaluate(in_view, sites)
