"""Hand a tab its owner's work, or say why it cannot have it.

One tab has the work at a time, so that no page shows or changes inputs that are no longer there.
"""

import streamlit as st

from codecore.core.config import config
from codecore.ui.hosting import tabs
from codecore.ui.hosting.keeper import AT_WORK_SECONDS, Kept, Loss, Owner
from codecore.ui.hosting.sign_in import admitted_user, show_account
from codecore.ui.state.session import BROWSER_COOKIE, keeper


def receive() -> bool:
    """Return whether this tab may show a page. If not, show what the visitor can do."""
    user = admitted_user()
    if user is None:
        tabs.redraw_on_reconnecting()
        _let_go()
        return False
    browser = st.context.cookies.get(BROWSER_COOKIE)
    if not isinstance(browser, str):
        return True  # Without the server's middleware, as in AppTest, work lasts as long as a tab.
    if user:
        show_account()
    owner = Owner(browser, user)
    if "owner" not in st.session_state:
        _claim(owner)
        return False
    kept = keeper().use(owner, tabs.this_tab())
    if kept is None:
        _let_go()
        _show_parted(owner)
        return False
    # Not in a tab that has parted with the work, which would then take it back.
    tabs.redraw_on_reconnecting()
    _tell_of_loss(kept)
    return True


def _claim(owner: Owner) -> None:
    """Take the owner's work and draw the page again, or say that there is no room."""
    if tabs.shows_a_forgotten_page():
        # Its widgets hold values from before, which would pass for the user's changes.
        tabs.reload()
        return
    claimed = keeper().claim(owner, tabs.this_tab())
    if claimed is None:
        st.title("The dashboard is full", anchor=False)
        st.info(
            "It has no room for another study. A place comes free when someone has left theirs "
            f"unused for {AT_WORK_SECONDS // 60} minutes. Whoever runs it can also add places."
        )
        st.button("Try again", type="primary")
        return
    kept, before = claimed
    carried = {}
    if before != kept.tab:
        carried = tabs.lasting_widgets(before)
        tabs.dismiss(before)
    st.session_state.update(carried)
    st.session_state.update({tabs.CARRIED: {*carried}, "owner": owner})
    st.session_state.update(workspace=kept.work, filing=kept.filing)
    st.rerun()


def _let_go() -> None:
    for key in {*st.session_state} - {"owner"}:
        del st.session_state[key]


def _show_parted(owner: Owner) -> None:
    label = "Continue here"
    if keeper().has_work(owner):
        st.title("Your work is open in another tab", anchor=False)
        st.markdown(
            "It is open in one tab at a time, so that neither undoes the other. "
            "For a second study at once, use a private window or another browser."
        )
    elif loss := keeper().loss(owner):
        st.title("Your work has expired", anchor=False)
        st.markdown(_in_words(loss))
        label = "Start again"
    else:
        st.title("This tab was left idle", anchor=False)
        st.markdown("Nothing is lost.")
    st.button(label, type="primary", on_click=st.session_state.clear)


def _tell_of_loss(kept: Kept) -> None:
    if kept.loss and kept.work.is_empty:
        st.warning(_in_words(kept.loss), icon=":material/history:")
    elif kept.loss:
        if kept.filing.study and not kept.work.history.done:
            kept.filing.remark = (
                "Your latest changes could not be kept on disk, and have been cleared from memory. "
                "This is the study as it was last kept."
            )
        kept.loss = None


def _in_words(loss: Loss) -> str:
    hours = config().keep_hours
    why = {
        "expired": f"it had not been used for {hours:g} hour{'' if hours == 1 else 's'}",
        "displaced": "the server was full, and it had been unused for the longest",
    }[loss]
    return f"Your earlier work was cleared, because {why}. Save a study as a file to keep it."
