"""The script that Streamlit runs for every page."""

import streamlit as st

from codecore.ui.hosting.reception import receive
from codecore.ui.navigation import GROUPS, page
from codecore.ui.state.session import collect_garbage_seldom, workspace
from codecore.ui.studies.bar import show_bar
from codecore.ui.widgets.layout import apply_style
from codecore.ui.widgets.status import show_job

st.set_page_config(page_title="Codecore: flows from traffic counts", page_icon="🚦", layout="wide")
apply_style()
collect_garbage_seldom()
menus = {group: [page(name) for name in names] for group, names in GROUPS.items()}
chosen = st.navigation(menus, position="top")
if receive():
    workspace().advance()
    show_bar()
    show_job()
    chosen.run()
