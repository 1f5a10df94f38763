import pytest
import streamlit as st
from streamlit.runtime.uploaded_file_manager import DeletedFile

from codecore.ui.widgets.controls import drop_files


@pytest.mark.parametrize("again", [DeletedFile("id"), [DeletedFile("id")]])
def test_an_upload_that_the_browser_reports_twice_is_not_taken_again(again, monkeypatch):
    def uploader(label, key, on_change):
        st.session_state[key] = again
        on_change()

    monkeypatch.setattr(st, "session_state", {})
    monkeypatch.setattr(st, "file_uploader", uploader)
    drop_files("Counts", "counts", pytest.fail)
    assert st.session_state["counts_uploads"] == 0
