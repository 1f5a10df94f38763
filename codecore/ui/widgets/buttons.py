"""Buttons that have a stage made, or hand the user a file."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from codecore.outputs.export.tables import csv_bytes
from codecore.pipeline.stages.graph import Stage
from codecore.ui.state.session import workspace
from codecore.ui.widgets.downloads import offer_file

_MEDIA_TYPES = {"csv": "text/csv", "json": "application/json", "html": "text/html"}


def request(label: str, goal: Stage[Any], *, disabled: bool = False, **options: Any) -> None:
    """Show a button that has a stage made, greyed out while it is coming or cannot be made."""
    work = workspace()
    disabled = disabled or work.is_coming(goal) or not work.can_make(goal)
    options.setdefault("type", "primary")
    st.button(label, on_click=work.request, args=(goal,), disabled=disabled, **options)


def run(label: str, goal: Stage[Any], *, disabled: bool = False) -> None:
    """Show a page's main button. It stands out until the stage is current."""
    kind = "secondary" if workspace().is_current(goal) else "primary"
    request(
        label, goal, disabled=disabled, type=kind, width="stretch", icon=":material/play_arrow:"
    )


def download(label: str, file_name: str, content: Callable[[], bytes], **options: Any) -> None:
    """Offer a file, which is made only if it is asked for. Its name gives its media type."""
    options.setdefault("icon", ":material/download:")
    options.setdefault("mime", _MEDIA_TYPES.get(file_name.rpartition(".")[2]))
    options.setdefault("key", f"download_{label}_{file_name}")
    offer_file(label, file_name, content, **options)


def download_table(name: str, table: Callable[[], pd.DataFrame], **options: Any) -> None:
    """Offer a table as CSV."""
    options.setdefault("key", f"download_{name}")
    label = f"Download {name}.csv".replace("_", r"\_")
    download(label, f"{name}.csv", lambda: csv_bytes(table()), **options)
