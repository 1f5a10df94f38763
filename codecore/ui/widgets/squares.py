"""A matrix on a page, with origins in rows."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from codecore.ui.widgets import buttons

_MOST_IN_SIGHT = 16


def show_square(table: pd.DataFrame, name: str, headings: Sequence[str] = ()) -> None:
    """Show a matrix whose first column names its rows, and a button to download it.

    Whole names would not fit across, so the columns have short `headings`, or else numbers.
    """
    names = table.iloc[:, 0].tolist()
    short = headings[: len(names) - 1] or map(str, range(1, len(names)))
    shown = table.set_axis(["From", *short, "Total"], axis=1).copy()
    if not headings:
        shown.iloc[:-1, 0] = [f"{n}. {each}" for n, each in enumerate(names[:-1], start=1)]
    form = "%,.0f" if table.to_numpy()[-1, -1] >= 100 else "%,.1f"
    st.dataframe(
        shown,
        hide_index=True,
        height="content" if len(shown) <= _MOST_IN_SIGHT else "auto",
        column_config={"From": st.column_config.Column("From (rows) and to (columns)", pinned=True)}
        | {it: st.column_config.NumberColumn(format=form) for it in shown.columns[1:]},
    )
    buttons.download_table(name, lambda: table)
