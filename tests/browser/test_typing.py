import json
from pathlib import Path

from codecore.outputs.saved import read_study


def at_once(tab, label):
    """Click a button with no wait for the page to settle, and return its file."""
    with tab.page.expect_download() as started:
        tab.page.get_by_role("button", name=label).click()
    return Path(started.value.path())


def test_what_was_typed_just_before_a_click_is_in_the_file(tab):
    tab.run_the_demo()
    tab.go_to("Export")
    files = []
    tab.page.on("download", lambda file: files.append(file.suggested_filename))
    # The pauses put the click before, during and after the run that the typing starts.
    for pause in (0, 40, 150, 500):
        words = {label: f"{label} after {pause} ms" for label in ("Title", "Prepared by", "Notes")}
        for label, text in words.items():
            tab.page.get_by_role("textbox", name=label).fill(text)
            tab.page.wait_for_timeout(pause)
        report = at_once(tab, "Download the report").read_text(encoding="utf-8")
        assert [text for text in words.values() if text not in report] == []
    tab.page.get_by_role("textbox", name="Notes").fill("The last word")
    saved = read_study(at_once(tab, "Save the study")).inputs.report
    assert (saved.title, saved.notes) == (words["Title"], "The last word")

    tab.go_to("Counts")
    tab.press(tab.page.get_by_text("Columns, and how the file is read"))
    tab.settle()
    tab.page.locator('input[aria-label="Hours that one count covers"]').fill("3")
    assert json.loads(at_once(tab, "Save this mapping").read_bytes())["hours"] == 3
    tab.go_to("Export")
    assert tab.page.get_by_role("textbox", name="Notes").input_value() == "The last word"
    assert files == ["report.html"] * 4 + ["study.codecore", "mapping.json"]
