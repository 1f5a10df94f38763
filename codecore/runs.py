"""Estimates that a user has kept, to compare."""

from dataclasses import dataclass

from codecore.inputs import Inputs
from codecore.result import Result


@dataclass(frozen=True, eq=False)
class Run:
    """A result under the user's name for it, with the inputs that it was made from."""

    name: str
    inputs: Inputs
    result: Result
