"""What the program has to say, as data that each door puts in its own terms.

A message mentions a setting by name. A command then shows its flag, a page the label of its
control, and a client's report nothing. Used as a plain string, a message has the flags.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Self


def flag_of(name: str) -> str:
    """Return the flag of a setting: `max_detour` is `--max-detour`."""
    return f"--{name.replace('_', '-')}"


@dataclass(frozen=True)
class Mention:
    """A setting, by its keyword in the Python API, and perhaps a value to give it."""

    setting: str
    value: str = ""
    is_aside: bool = True
    """An aside stands in brackets, and the sentence is whole without it."""

    def __str__(self) -> str:
        flag = f"{flag_of(self.setting)} {self.value}".rstrip()
        return f" ({flag})" if self.is_aside else flag


class Message(str):
    """Text and mentions, joined by `+`. An f-string or `join` would keep only the flags' text."""

    parts: tuple[str | Mention, ...]

    def __new__(cls, *parts: str | Mention) -> Self:
        message = super().__new__(cls, "".join(map(str, parts)))
        nested = (part.parts if isinstance(part, Message) else (part,) for part in parts)
        message.parts = tuple(part for each in nested for part in each if part)
        return message

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)

    def worded(self, mention: Callable[[Mention], str] = lambda _: "") -> str:
        """Return the text with each mention in a door's own words, or by default without any."""
        return "".join(mention(it) if isinstance(it, Mention) else it for it in self.parts)


def about(setting: str, value: object = "") -> Message:
    """Return an aside, as in `"Give the unit" + about("length_unit") + "."`."""
    return Message(Mention(setting, str(value)))


def named(setting: str, value: object = "") -> Message:
    """Return a setting's name as a word of the sentence, as in `"Leave out " + named("hours")`."""
    return Message(Mention(setting, str(value), is_aside=False))


class Level(StrEnum):
    """A note says how something was done. A warning says why a result may be wrong."""

    NOTE = "note"
    WARNING = "warning"


class Audience(StrEnum):
    """Whether a notice also belongs in what the analyst hands to a client."""

    EVERYONE = "everyone"
    ANALYST = "analyst"


class Notice(Message):
    """A fact about a study, and any `advice` on it, which is for the analyst alone.

    Code that must know one notice from another tests its `code`, never its words.
    """

    code: str
    level: Level
    audience: Audience
    text: Message
    advice: Message

    def __new__(
        cls,
        code: str,
        level: Level,
        text: str,
        advice: str = "",
        audience: Audience = Audience.EVERYONE,
    ) -> Self:
        notice = super().__new__(cls, text, " " * bool(advice), advice)
        notice.code, notice.level, notice.audience = code, level, audience
        notice.text, notice.advice = Message(text), Message(advice)
        return notice

    def __getnewargs__(self) -> Any:
        return self.code, self.level, self.text, self.advice, self.audience


def note(code: str, text: str, advice: str = "", *, to: Audience = Audience.EVERYONE) -> Notice:
    """Return a notice of how something was read or done."""
    return Notice(code, Level.NOTE, text, advice, to)


def warning(code: str, text: str, advice: str = "", *, to: Audience = Audience.EVERYONE) -> Notice:
    """Return a notice of what may make a result wrong."""
    return Notice(code, Level.WARNING, text, advice, to)


def at_level(level: Level, notices: Iterable[Notice]) -> list[Notice]:
    """Return the notes, or the warnings, each once."""
    return [notice for notice in dict.fromkeys(notices) if notice.level == level]


def for_client(notices: Iterable[Notice]) -> list[str]:
    """Return the facts that a client should read, without advice or settings."""
    return [*dict.fromkeys(it.text.worded() for it in notices if it.audience == Audience.EVERYONE)]
