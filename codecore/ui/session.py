"""Where a page finds its user's workspace. The pool of workers is all that users share."""

import gc
import os

import streamlit as st
from streamlit import config

from codecore.ui.jobs import Pool
from codecore.ui.workspace import Workspace

_MOST_WORKERS = 4
_GARBAGE_SECONDS = 300


@st.cache_resource(show_spinner=False, on_release=Pool.close)
def shared_pool() -> Pool:
    """Return the server's workers, the first of which starts to warm up at once."""
    return Pool(min(_MOST_WORKERS, os.cpu_count() or 1), warm_up="codecore.ui.warming:warm_up")


@st.cache_resource(show_spinner=False, ttl=_GARBAGE_SECONDS)
def collect_garbage_seldom() -> None:
    """Replace Streamlit's collection after every run, which takes a core from a polled job."""
    config.set_option("runner.postScriptGC", False)
    gc.collect()


def workspace() -> Workspace:
    """Return the work of the user whose page is being drawn."""
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace(shared_pool())
    return st.session_state["workspace"]
