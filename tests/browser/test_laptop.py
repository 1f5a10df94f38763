WIDTH, HEIGHT = 1280, 800
CUT_SHORT = """() => [...document.querySelectorAll(
    ':is([data-testid=stMetric], [data-testid=stWidgetLabel], .stMarkdownBadge), '
    + ':is([data-testid=stMetric], [data-testid=stWidgetLabel]) *'
)].filter(it => it.innerText && it.clientWidth && it.scrollWidth > it.clientWidth + 1)
  .map(it => it.innerText)"""


def test_the_map_has_most_of_a_laptops_screen_and_no_label_is_cut(tab):
    tab.page.set_viewport_size({"width": WIDTH, "height": HEIGHT})
    tab.run_the_demo()
    for title in ("Flows", "Network", "Counts", "Explore", "Scenarios"):
        tab.go_to(title)
        box = tab.page.locator("iframe").first.bounding_box()
        assert box["width"] > 2 / 3 * WIDTH, title
        assert min(box["height"], HEIGHT - box["y"]) > HEIGHT / 2, title
        assert tab.page.evaluate(CUT_SHORT) == [], title
