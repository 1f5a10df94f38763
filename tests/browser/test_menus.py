"""The menus that group the pages."""

from codecore.ui.navigation import GROUPS, PAGES


def test_a_small_screen_shows_every_menu_and_each_page_keeps_its_address(tab):
    tab.page.set_viewport_size({"width": 1280, "height": 720})
    tab.open()
    assert [text.split()[0] for text in tab.menus.all_inner_texts()] == [*filter(None, GROUPS)]
    for name in PAGES[1:]:
        tab.go_to(name.capitalize())
        assert tab.page.url == f"{tab.url}/{name}"
