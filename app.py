"""The dashboard's entry point: `streamlit run app.py`."""

from pathlib import Path

import streamlit as st

import codecore.ui

# Run as a plain script beside `pages/`, this file would be skipped by a deep link.
app = st.App(Path(codecore.ui.__file__).with_name("shell.py"))
