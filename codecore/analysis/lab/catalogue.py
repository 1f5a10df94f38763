"""The experiments in a user's words, and what each gives back. Importing this loads no solver."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Experiment:
    """`name` is the word for it on the command line."""

    name: str
    title: str
    about: str


@dataclass(frozen=True, eq=False)
class Findings:
    """The table behind each of an experiment's charts, and what they show."""

    experiment: Experiment
    tables: dict[str, pd.DataFrame]
    summary: str
    hours: float = 1
    """The time that a flow on the user's network covers."""


WORKED = Experiment(
    "worked",
    "Two worked examples",
    "Four of 14 routes carry traffic and six of ten links are counted: do the counts give the "
    "four routes back? (The paper's Example 1 and its weighted example.)",
)
RATES = Experiment(
    "rates",
    "How many counts?",
    "Trips and count sites are drawn at random many times, to see how often exact counts give "
    "the trips back as more links are counted. (The paper's Examples 2 and 3.)",
)
NOISE = Experiment(
    "noise",
    "Counts with errors",
    "Every link is counted, but each count is a little wrong: how far does that push the "
    "recovered flows from the truth? (The paper's Example 4.)",
)
COMPRESSIBLE = Experiment(
    "compressible",
    "Large and small flows",
    "The four busy routes of Example 1 are joined by a trickle on the other ten: how much of "
    "the traffic can be in the trickle before the answer is spoiled? (What the paper calls "
    "compressible demand.)",
)
DISTANCE = Experiment(
    "distance",
    "Distance driven",
    "Even where the routes are in doubt, counts set a least and a greatest total distance "
    "driven: how close are these to the truth? (The paper's Example 5, on vehicle-miles.)",
)
OWN = Experiment(
    "own",
    "Your network",
    "Trips are invented on your network and counted at your sites, with your count error, and "
    "your method then tries to find them again.",
)
OF_THE_PAPER = (WORKED, RATES, NOISE, COMPRESSIBLE, DISTANCE)

CERTAIN_OR_LUCKY = (
    "Recovered means that the solver returned the truth. Certified means that it had to, because "
    "no other flows that meet the counts do as well by its measure. The rest is luck in a tie."
)
