"""The method that made a result, in words. In them, ** marks bold."""

from codecore.result import Result

_SPARSE = (
    "Many sets of trips fit the same counts. This method takes the one with the fewest trips, "
    "which puts traffic on few routes. That suits a corridor or an interchange. In a whole town, "
    "where most pairs of zones have some trips, it leaves many pairs empty."
)
ABOUT_METHODS = {
    "anchored": (
        "A general pattern of travel was fitted to the counts. It starts from the prior matrix if "
        "there is one, and otherwise from trips that grow rarer as they grow longer. The trips "
        "were put on plausible routes, and then moved as little as possible to meet the counts. "
        "Last, the paper's weighted ℓ1 program kept the few routes that each pair needs.",
        "Counts say little about how long trips are, so trip lengths, and with them the number of "
        "trips, rest partly on that starting pattern.",
    ),
    "sparse": (_SPARSE, "It is the paper's ℓ1 program."),
    "weighted": (
        _SPARSE,
        "It is the paper's weighted ℓ1 program: a trip counts for more on a less likely route.",
    ),
    "reweighted": (
        _SPARSE,
        "The paper's ℓ1 program was repeated, each time favouring the routes already in use.",
    ),
    "l2": (
        "Many sets of trips fit the same counts. This method takes the one that spreads traffic "
        "most evenly over the routes that pass a count, and gives other routes none.",
        "It is the least-squares (ℓ2) program that the paper uses as a comparison.",
    ),
}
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
