"""The method that made a result, in words. In them, ** marks bold."""

from codecore.estimation.estimators import ESTIMATORS
from codecore.pipeline.result import Result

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


def method_words(result: Result) -> tuple[str, ...]:
    """Return paragraphs on what the method does."""
    return ESTIMATORS[result.method].about


def solution_words(result: Result) -> list[str]:
    """Return whether the answer is the method's only one, and how near equilibrium it is."""
    lines = [] if result.unique is None else [_UNIQUE[result.unique]]
    if result.gap is not None:
        lines.append(
            f"**Equilibrium gap: {result.gap:.1%}.** Drivers would save this share of their time "
            "if each took the quickest route in this traffic. At 0%, nobody could do better."
        )
    return lines


def chosen_words(result: Result) -> list[str]:
    """Return each setting that the counts chose, with its meaning."""
    return [_CHOSEN[name].format(result.chosen[name]) for name in _CHOSEN if name in result.chosen]
