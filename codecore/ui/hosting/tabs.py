"""Browser tabs other than the one being drawn. Streamlit has no public interface to them."""

from typing import Any

from streamlit import runtime
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.runtime.scriptrunner import get_script_run_ctx

CARRIED = "carried_widgets"
"""The state's entry that names the widgets whose values came from another tab."""


def this_tab() -> str:
    """Return the id of the tab whose page is being drawn. A reload changes it."""
    context = get_script_run_ctx()
    assert context is not None
    return context.session_id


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
