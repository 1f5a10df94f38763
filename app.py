"""The dashboard's entry point: `streamlit run app.py`."""

from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware
from threadpoolctl import threadpool_limits

import codecore.ui
from codecore.ui.hosting.browsers import KnownBrowsers
from codecore.ui.hosting.provider import ProviderTrips
from codecore.ui.hosting.server import exit_on_bad_settings, tending_work

exit_on_bad_settings()
# While the workers have the cores, threads of linear algebra would only wait for each other.
threadpool_limits(1)

# Run as a plain script beside `pages/`, this file would be skipped by a deep link.
app = st.App(
    Path(codecore.ui.__file__).with_name("shell.py"),
    middleware=[Middleware(KnownBrowsers), Middleware(ProviderTrips)],
    lifespan=tending_work,
)
