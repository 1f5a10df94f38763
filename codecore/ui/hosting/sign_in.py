"""The optional sign-in, through Streamlit's OpenID Connect client."""

from urllib.parse import urlencode, urlsplit

import streamlit as st
from streamlit.errors import StreamlitSecretNotFoundError

from codecore.core.config import config
from codecore.ui.hosting import tabs
from codecore.ui.hosting.access import refusal, set_up_fault
from codecore.ui.hosting.provider import FAILURE, WANTED
from codecore.ui.hosting.register import register
from codecore.ui.widgets.text import plain

_FAILURES = {
    "down": "The sign-in service is not answering. Wait a minute, and try again.",
    "refused": "The sign-in service refused, or you cancelled. Try again, or use another account.",
    "unusable": "The sign-in service gave an answer that could not be checked. Try again.",
    "stale": "That sign-in was out of date, or was begun in another tab or browser. Try again.",
}


def admitted_user() -> str | None:
    """Return the visitor's id, which is empty without sign-in, or show why they may not enter."""
    allowed = config().allowed_users
    try:
        auth = st.secrets.get("auth")
    except (StreamlitSecretNotFoundError, OSError, UnicodeError) as error:
        if getattr(error, "error_id", None) != "no-secrets-found":
            _show_closed("secrets.toml cannot be read.")
            return None
        auth = None
    if auth is None and allowed is None:
        return ""
    if fault := set_up_fault(auth, allowed):
        _show_closed(fault)
    elif st.user.get("is_logged_in") is not True or not register().holds(st.context.cookies):
        _show_sign_in()
    elif reason := refusal(st.user, allowed or ()):
        show_account()
        st.title("No access", anchor=False)
        st.error(f"{reason} Ask whoever runs the dashboard, or sign out and use another account.")
    else:
        return f"{st.user.get('iss')} {st.user['sub']}"
    return None


def show_account() -> None:
    """Show who is signed in, and the button that signs them out."""
    with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
        st.caption(plain(str(st.user.get("email", ""))), width="content")
        # Not by a callback, which a server that has restarted since would know nothing of.
        if st.button("Sign out", type="tertiary", icon=":material/logout:"):
            st.logout()
            st.stop()


def _show_sign_in() -> None:
    st.title("Sign in", anchor=False)
    st.markdown("Codecore estimates flows from traffic counts. Sign in to use it.")
    if failure := _FAILURES.get(st.query_params.get(FAILURE, "")):
        st.error(
            f"**You are not signed in.** {failure} If this goes on, tell whoever runs the "
            "dashboard: its log has the reason.",
            icon=":material/error:",
        )
    if st.button("Try again" if failure else "Sign in", type="primary", icon=":material/login:"):
        page = urlsplit(st.context.url or "").path.rpartition("/")[2]
        query = urlencode({key: st.query_params.get_all(key) for key in st.query_params}, True)
        tabs.sign_in(urlencode({WANTED: f"{page}?{query}"}))


def _show_closed(fault: str) -> None:
    st.title("Closed", anchor=False)
    st.error(f"Nobody can enter until whoever runs this dashboard mends sign-in. {plain(fault)}")
