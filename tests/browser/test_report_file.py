import re

import pytest

from codecore.outputs.report import report_html
from tests.figures.results import HOSTILE, checked_result

A4_POINTS = (595, 842)


@pytest.mark.parametrize("scripts", [True, False])
def test_the_report_opens_from_a_file_with_no_request_and_prints_on_a4(browser, tmp_path, scripts):
    report = report_html(checked_result(), title=HOSTILE, notes=HOSTILE)
    file = tmp_path / "report.html"
    # A mail program may drop the policy, so the report must be inert without it.
    file.write_bytes(re.sub(rb"<meta http-equiv[^>]*>", b"", report) if scripts else report)
    with browser.new_context(java_script_enabled=scripts, offline=True) as context:
        page, requests = context.new_page(), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(file.as_uri(), wait_until="networkidle")
        assert page.locator("h1").inner_text() == HOSTILE
        assert page.locator("#flow-map > svg").bounding_box()["height"] > 200
        assert page.evaluate("window.ran") is None
        printed = page.pdf(prefer_css_page_size=True)
    assert requests == [file.as_uri()]
    size = re.search(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", printed).groups()
    assert [*map(float, size)] == pytest.approx(A4_POINTS, abs=1)
