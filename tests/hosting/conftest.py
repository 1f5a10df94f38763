from tests.browser.conftest import browser, overpass

__all__ = ["browser", "overpass"]
