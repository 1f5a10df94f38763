"""The pages, grouped by the user's work and in its order. Their addresses are a promise."""

import streamlit as st

from codecore.core.resources import project_file

GROUPS = {
    "": ("start",),
    "Build": ("network", "counts"),
    "Results": ("flows", "diagnostics", "day", "export"),
    "Questions": ("explore", "scenarios", "compare", "survey"),
    "Research": ("bounds", "lab"),
}
"""The pages of each menu. Those under no name stand by themselves."""
PAGES = tuple(name for names in GROUPS.values() for name in names)


def page(name: str) -> st.Page:
    """Return the page whose address is `/name`."""
    script = project_file("pages") / f"{name}.py"
    # No icon: the browser would fetch it from Google to use as the tab's.
    return st.Page(script, title=name.capitalize(), url_path=name, default=name == "start")


def link_to(name: str, label: str | None = None) -> None:
    """Show a link to a page."""
    label = label or f"Go to {name.capitalize()}"
    st.page_link(page(name), label=f":primary[**{label}**]", icon=":material/arrow_forward:")


def heading(name: str, purpose: str) -> None:
    """Show a page's title, and what the page is for."""
    with st.container(horizontal=True, key="heading"):
        st.title(name.capitalize(), anchor=False, width="content")
        st.markdown(f":gray[{purpose}]")


def next_step(name: str, advice: str) -> None:
    """Say what to do next, with a link to the page for it."""
    with st.container(border=True, gap="xsmall"):
        st.markdown(f"**Next:** {advice}")
        link_to(name)
