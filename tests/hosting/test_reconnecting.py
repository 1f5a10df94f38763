from playwright.sync_api import expect

from tests.browser.dashboard import Tab, free_port, serving

HOURS = "Hours that one count covers"


def test_an_open_tab_shows_the_restarted_servers_work_and_its_first_click_counts(browser, tmp_path):
    settings = {"port": free_port(), "CODECORE_WORKERS": "1"}
    for name in ("before", "after"):
        (tmp_path / name).mkdir()
    with serving(tmp_path / "before", **settings) as server:
        tab = Tab(browser, server.url)
        tab.open("?from=mail")
        tab.go_to("Counts")
        field, address = tab.page.locator(f'input[aria-label="{HOURS}"]'), tab.page.url
        usual = field.input_value()
        tab.fill(HOURS, 3)
        tab.settle()
    # In another folder, so that the tab's value is not the server's.
    with serving(tmp_path / "after", **settings):
        expect(field).to_have_value(usual)
        tab.settle()
        assert tab.page.url == address
        tab.fill(HOURS, 2)
        tab.settle()
        tab.reload()
        assert float(field.input_value()) == 2
        tab.context.close()
