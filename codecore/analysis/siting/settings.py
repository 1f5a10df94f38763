"""What a user can choose about new count sites. Importing this is instant."""

from dataclasses import dataclass

from codecore.settings import check_range

MOST = 500


@dataclass(frozen=True)
class SitingSettings:
    """How many counts there is a budget for, and where they cannot go."""

    number: int = 10
    ruled_out: tuple[str, ...] = ()
    """Ids of links, names or numbers of streets, or road classes."""

    def __post_init__(self) -> None:
        check_range("The number of new counts (--number)", self.number, 1, MOST)
