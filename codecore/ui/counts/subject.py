"""Which of the two count files a panel is about."""

from dataclasses import dataclass
from typing import Any

from codecore.counts.settings import CountSettings
from codecore.pipeline.stages.counts import COUNT_STAGES, Reading
from codecore.ui.state.session import workspace
from codecore.ui.widgets import controls


@dataclass(frozen=True)
class Subject:
    """A file as it was read, and the input that keeps what the user says of it."""

    reading: Reading
    name: str = "count_settings"
    place: str = ""
    """Sets apart the controls of a panel that repeats another's."""

    @property
    def is_validation(self) -> bool:
        """Whether it is the file of validation counts."""
        return self.name != "count_settings"

    @property
    def settings(self) -> CountSettings:
        """What the user has said."""
        settings: CountSettings = workspace().inputs.at(self.name)
        return settings

    def key(self, control: str) -> str:
        """Return a key that no other panel's control has."""
        return "validation_" * self.is_validation + self.place + control

    def keep(self, settings: CountSettings) -> None:
        """Read the file again in a new way."""
        controls.store(self.name, settings, COUNT_STAGES)

    def show(self, setting: str, **options: Any) -> None:
        """Show the control of one setting."""
        controls.show(f"{self.name}.{setting}", then=COUNT_STAGES, place=self.place, **options)
