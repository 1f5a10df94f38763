"""The optional sign-in, through Streamlit's OpenID Connect client."""

import streamlit as st
from streamlit.errors import StreamlitSecretNotFoundError

from codecore.core.config import config
from codecore.ui.hosting.access import refusal, set_up_fault
from codecore.ui.widgets.text import plain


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
    elif st.user.get("is_logged_in") is not True:
        st.title("Sign in", anchor=False)
        st.markdown("Codecore estimates flows from traffic counts. Sign in to use it.")
        st.button("Sign in", type="primary", icon=":material/login:", on_click=st.login)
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
        st.button("Sign out", type="tertiary", icon=":material/logout:", on_click=st.logout)


def _show_closed(fault: str) -> None:
    st.title("Closed", anchor=False)
    st.error(f"Nobody can enter until whoever runs this dashboard mends sign-in. {plain(fault)}")
