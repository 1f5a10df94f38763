"""Which method made a result, why, and with what settings."""

import streamlit as st

from codecore.result import Result
from codecore.ui.text import method_name, plain

_CHOSEN = {
    "route_spread": (
        "**Spread of route choice: {:.1%}.** A route that is slower by this share of an average "
        "trip is about a third as popular."
    ),
    "pair_error": (
        "**Freedom of each pair: {:.0%}.** About how far one pair's trips may stray from the "
        "general pattern, to meet the counts."
    ),
    "street_share": (
        "**Weight on similar streets: {:.0%}.** How much an uncounted main road is judged by "
        "counted roads like it. The rest comes from the routes that pass along it."
    ),
}
_UNIQUE = {
    True: "No other set of route flows does as well by this method's measure.",
    False: "Other sets of route flows do just as well by this method's measure.",
}


def show_method(result: Result) -> None:
    """Show the method, why it was chosen, its equilibrium gap, and the settings it chose."""
    who = "Chosen for you" if result.study.settings.method == "auto" else "You chose"
    lines = [f"**{who}: {method_name(result.method)}.** {plain(result.reason)}"]
    if result.unique is not None:
        lines.append(_UNIQUE[result.unique])
    if result.gap is not None:
        lines.append(
            f"**Equilibrium gap: {result.gap:.1%}.** Drivers would save this share of their time "
            "if each took the quickest route in this traffic. At 0%, nobody could do better."
        )
    st.markdown("\n\n".join(lines))
    if result.chosen:
        with st.expander("Settings that the counts chose"):
            for name, value in result.chosen.items():
                st.markdown(_CHOSEN.get(name, plain(name) + ": {:.3g}").format(value))
