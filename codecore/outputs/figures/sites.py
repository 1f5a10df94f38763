"""Count sites as maps and charts name and judge them."""

import numpy as np
import pandas as pd

from codecore.analysis.validation.criteria import DAILY, HOURLY
from codecore.core.arrays import Strings
from codecore.counts.model import MatchedCounts
from codecore.network.model import Network
from codecore.network.naming import junction_names, link_labels, link_names, stretch_name
from codecore.outputs.figures import colours
from codecore.outputs.figures.text import amount, figure
from codecore.pipeline.result import Result

PASSES, TOO_HIGH, TOO_LOW = "Passes", "Estimate too high", "Estimate too low"
SUSPECT = "Suspect count"
VERDICTS = {
    PASSES: (colours.GREEN, "circle"),
    TOO_HIGH: (colours.VERMILION, "triangle-up"),
    TOO_LOW: (colours.ORANGE, "triangle-down"),
    SUSPECT: (colours.PURPLE, "diamond"),
}
"""Each verdict's colour and shape, so that neither is needed to tell them apart."""


def named_sites(network: Network, counts: MatchedCounts) -> pd.DataFrame:
    """Return the sites with a `name` to show and the first `link` that each lies on, or -1."""
    link = np.full(len(counts.sites), -1)
    link[counts.on_turns[:, 0]] = counts.on_turns[:, 1]
    sites, links = counts.on_links.nonzero()
    link[sites[::-1]] = links[::-1]
    names = []
    written = (
        counts.sites.filter(["street", "site_id", "direction", "movement"]).to_numpy().tolist()
    )
    labels = np.where(link >= 0, link_labels(network, link), "")
    for (street, *details), label in zip(written, labels, strict=True):
        street = street or label
        detail = ", ".join(str(part) for part in details if part)
        names.append(f"{street} ({detail})" if street and detail else street or detail)
    return counts.sites.assign(name=names, link=link)


def placed_on(result: Result) -> Strings:
    """Return where on the network each row of the fit lies, or '' for one that is not placed."""
    study = result.study
    files = [counts for counts in (study.counts, study.validation) if counts is not None]
    return np.concatenate([_places(study.network, counts) for counts in files])


def _places(network: Network, counts: MatchedCounts) -> Strings:
    places = np.full(len(counts.sites), "", dtype=object)
    site, before, after = counts.on_turns.T
    junctions = junction_names(network, network.links.head[before])
    places[site] = link_labels(network, before) + " into " + link_labels(network, after)
    places[site] += np.where(junctions == "", "", ", at " + junctions)
    starts, links = counts.on_links.indptr, counts.on_links.indices
    sizes = np.diff(starts)
    places[sizes == 1] = link_names(network, links[starts[:-1][sizes == 1]])
    for row in np.flatnonzero(sizes > 1).tolist():
        places[row] = stretch_name(network, links[starts[row] : starts[row + 1]].tolist())
    return places


def judged_sites(result: Result) -> pd.DataFrame:
    """Return the scored rows of the fit, in the flows' unit, named, placed and with a `verdict`."""
    study = result.study
    files = [counts for counts in (study.counts, study.validation) if counts is not None]
    named = pd.concat([named_sites(study.network, counts) for counts in files])
    fit = result.fit_in_one_unit.assign(
        name=named["name"].to_numpy(), link=named["link"].to_numpy(), placed_on=placed_on(result)
    )
    fit = fit[fit["geh"].notna()]
    miss = np.where(fit["estimated"] > fit["observed"], TOO_HIGH, TOO_LOW)
    verdict = np.select([fit["suspect"], fit["passes"].astype(bool)], [SUSPECT, PASSES], miss)
    return fit.assign(verdict=verdict)


def worst_first(fit: pd.DataFrame) -> pd.DataFrame:
    """Return rows of the judged fit by their GEH, or by percent error where any count is daily."""
    column = "percent_error" if (fit["criterion"] == DAILY).any() else "geh"
    return fit.sort_values(column, key=abs, ascending=False, kind="stable")


def without_idle_geh(fit: pd.DataFrame) -> pd.DataFrame:
    """Return rows of the judged fit for a reader, with GEH only where it is the test."""
    return fit.assign(geh=fit["geh"].where(fit["criterion"] == HOURLY))


def miss_words(fit: pd.DataFrame) -> list[str]:
    """Return each miss in the measure by which it is judged: GEH, or else percent."""
    measures = zip(fit["criterion"], fit["geh"], fit["percent_error"], strict=True)
    return [
        f"GEH {geh:.1f}" if criterion == HOURLY else figure(percent, "{:+.0f}%")
        for criterion, geh, percent in measures
    ]


def implied(fit: pd.DataFrame, unit: str) -> list[str]:
    """Return what the other counts imply at each suspect site, and nothing for the rest."""
    return [
        f"{amount(expected)} ± {amount(sd)} {unit}" if suspect else ""
        for suspect, expected, sd in zip(
            fit["suspect"], fit["expected"], fit["expected_sd"], strict=True
        )
    ]
