"""Where a page finds its user's workspace. The pool of workers is all that users share."""

import gc

import streamlit as st
from streamlit import config

from codecore.config import config as settings
from codecore.network.cache import downloads_folder, prune
from codecore.ui.allowance import Allowance
from codecore.ui.jobs import Pool
from codecore.ui.workspace import Workspace

_GARBAGE_SECONDS = 300


@st.cache_resource(show_spinner=False, on_release=Pool.close)
def shared_pool() -> Pool:
    """Return the server's workers, the first of which starts to warm up at once."""
    return Pool(
        settings().workers,
        warm_up="codecore.ui.warming:warm_up",
        allowance=Allowance.from_config(settings()),
    )


@st.cache_resource(show_spinner=False, ttl=_GARBAGE_SECONDS)
def collect_garbage_seldom() -> None:
    """Replace Streamlit's collection after every run, which takes a core from a polled job."""
    config.set_option("runner.postScriptGC", False)
    gc.collect()
    prune(downloads_folder())


def workspace() -> Workspace:
    """Return the work of the user whose page is being drawn."""
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace(shared_pool())
    return st.session_state["workspace"]
