"""Browser tabs and their connections. Streamlit has no public interface to them."""

from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.user_info import generate_login_redirect_url

CARRIED = "carried_widgets"
"""The state's entry that names the widgets whose values came from another tab."""


def this_tab() -> str:
    """Return the id of the tab whose page is being drawn. A reload changes it."""
    context = get_script_run_ctx()
    assert context is not None
    return context.session_id


@st.fragment(run_every=7 * 24 * 3600)
def redraw_on_reconnecting() -> None:
    """Have this tab ask for its page whenever it connects again. Only one with a timer does."""


def shows_a_forgotten_page() -> bool:
    """Return whether this tab was drawn in a session that is gone, as after a restart."""
    # A tab that connects again names its last session, in the third place.
    named = st.context.headers.get("sec-websocket-protocol", "").split(",")[2:]
    return bool(named) and named[0].strip() not in ("", this_tab())


def reload() -> None:
    """Load this tab's address again, so that the browser forgets every widget's value."""
    st.html("<script>location.reload()</script>", unsafe_allow_javascript=True)


def sign_in(query: str) -> None:
    """Do as `st.login`, with a query of our own in the address that the tab is sent to."""
    context, message = get_script_run_ctx(), ForwardMsg()
    assert context is not None
    message.auth_redirect.url = f"{generate_login_redirect_url('default')}&{query}"
    context.enqueue(message)


def is_open(tab: str) -> bool:
    """Return whether a tab is connected."""
    return runtime.get_instance().is_active_session(tab)


def lasting_widgets(tab: str) -> dict[str, Any]:
    """Return the values of a tab's widgets that outlast a change of page, by their keys."""
    found = runtime.get_instance()._session_mgr.get_session_info(tab)
    if found is None:
        return {}
    state = found.session.session_state
    values = state.filtered_state
    return {
        key: value
        for key, value in values.items()
        if key in values.get(CARRIED, ())
        or state._persist_tracker.scope_of(state._get_widget_id(key)) == "session"
    }


def dismiss(tab: str) -> None:
    """Draw an open tab again, or forget a closed one, so that it lets go of what it showed."""
    server = runtime.get_instance()

    def on_event_loop() -> None:
        if found := server._session_mgr.get_active_session_info(tab):
            server.uploaded_file_mgr.remove_session_files(tab)
            page = found.session.page_script_hash
            found.session.request_rerun(ClientState(page_script_hash=page))
        else:
            server.close_session(tab)

    server._get_async_objs().eventloop.call_soon_threadsafe(on_event_loop)


def sign_out_all(cookie: str, value: str) -> None:
    """Sign out each open tab that has a cookie. Left alone, one stays signed in until it closes."""
    server = runtime.get_instance()
    for found in server._session_mgr.list_active_sessions():
        request = found.client.client_context
        if request and request.cookies.get(cookie) == value:
            server.clear_user_info_for_session(found.session.id)
            dismiss(found.session.id)
