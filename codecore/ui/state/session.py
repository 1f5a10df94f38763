"""Where a page finds its user's workspace. The pool of workers is all that users share."""

import functools
import gc

import streamlit as st

from codecore.core.config import config
from codecore.network.cache import downloads_folder, prune
from codecore.pipeline.execution.allowance import Allowance
from codecore.pipeline.execution.jobs import Pool
from codecore.ui.hosting import tabs
from codecore.ui.hosting.keeper import Keeper
from codecore.ui.state.workspace import Workspace
from codecore.ui.studies.filing import Filing
from codecore.ui.studies.storage import Storage

BROWSER_COOKIE = "codecore_browser"
_GARBAGE_SECONDS = 300


@st.cache_resource(show_spinner=False, on_release=Pool.close)
def shared_pool() -> Pool:
    """Return the server's workers, the first of which starts to warm up at once."""
    return Pool(
        config().workers,
        warm_up="codecore.pipeline.execution.warming:warm_up",
        allowance=Allowance.from_config(config()),
    )


@st.cache_resource(show_spinner=False, ttl=_GARBAGE_SECONDS)
def collect_garbage_seldom() -> None:
    """Stand in for Streamlit's collection after every run, which `config.toml` turns off."""
    gc.collect()
    prune(downloads_folder())


@functools.cache
def keeper() -> Keeper:
    """Return the keeper of every user's work."""
    settings = config()
    return Keeper(
        lambda: Workspace(shared_pool()),
        most=settings.workspaces,
        seconds=settings.keep_hours * 3600,
        is_open=tabs.is_open,
        dismiss=tabs.dismiss,
        storage=Storage.from_config(settings),
    )


def workspace() -> Workspace:
    """Return the work of the user whose page is being drawn."""
    owner = st.session_state.get("owner")
    # Callbacks and fragments run without the shell, and the work may have left this tab.
    if owner and not keeper().use(owner, tabs.this_tab()):
        st.rerun()
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace(shared_pool())
    return st.session_state["workspace"]


def filing() -> Filing:
    """Return what keeps the user's work on disk."""
    work, found = workspace(), st.session_state.get("filing")
    return found if found and found.work is work else Filing(work)
