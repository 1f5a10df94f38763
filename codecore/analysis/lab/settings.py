"""What a user can choose in the recovery lab. Importing this is instant."""

from dataclasses import dataclass

from codecore.core.settings import Settings, setting


@dataclass(frozen=True)
class LabSettings(Settings):
    """The same settings always give the same trials. The last three are for a user's network."""

    seed: int = setting(0, "Seed", "The same seed gives the same trials.", low=0, panel="lab")
    trials: int | None = setting(
        None,
        "Trials a point",
        "The paper ran 500, or 1,000 with noise. Fewer are quicker, and give rougher curves.",
        low=1,
        high=20_000,
        step=100,
        empty="As in the paper",
        panel="lab",
    )
    demand: str = setting(
        "dense",
        "Kind of demand",
        choices={
            "dense": "Dense: every pair has trips, as in a town",
            "sparse": "Sparse: a few routes carry all trips",
        },
    )
    draws: int = setting(3, "Demands to draw", low=1, high=100)
    routes: int | None = setting(
        None, "Routes in use", "In a sparse demand.", low=1, empty="One per 4 counts"
    )
