"""The codec of notices. Format 1 kept each as plain text, with the commands' flags in it."""

import re
from dataclasses import dataclass
from typing import Any

from codecore.core.notices import Audience, Level, Mention, Message, Notice
from codecore.outputs.saved.archive import Reader, Writer
from codecore.outputs.saved.codecs import FLAG, TEXT, Converted, Many, OneOf, Record

_MENTION = Record(
    Mention, {"setting": ("setting", TEXT), "value": ("value", TEXT), "aside": ("is_aside", FLAG)}
)
_MESSAGE = Converted(
    Many(OneOf({"words": (str, TEXT), "mention": (Mention, _MENTION)})),
    lambda message: message.parts,
    lambda parts: Message(*parts),
)
_NOTICE = Record(
    Notice,
    {
        "code": ("code", TEXT),
        "level": ("level", Converted(TEXT, str, Level)),
        "audience": ("audience", Converted(TEXT, str, Audience)),
        "text": ("text", _MESSAGE),
        "advice": ("advice", _MESSAGE),
    },
)
_FLAG = re.compile(r" \(--([a-z][a-z-]+)(?: ([^)]*))?\)|(?<!\S)--([a-z][a-z-]+)")
_UNMADE = re.compile(r"(Zone change (\d+) was not made\.) (.*)")


def from_text(text: str, level: Level, code: str = "uncoded") -> Notice:
    """Return the notice of a plain text. Its advice starts at the first sentence with a flag."""
    if unmade := _UNMADE.fullmatch(text):
        return Notice(
            f"zone_edit_{unmade[2]}", Level.WARNING, unmade[1], unmade[3], Audience.ANALYST
        )
    flag = _FLAG.search(text)
    end = text.rfind(". ", 0, flag.start() + 1) if flag else -1
    fact, advice = (text, "") if end < 0 else (text[: end + 1], text[end + 2 :])
    return Notice(code, level, _with_mentions(fact), _with_mentions(advice))


def _with_mentions(text: str) -> Message:
    parts: list[str | Mention] = []
    done = 0
    for flag in _FLAG.finditer(text):
        aside, value, word = flag.groups("")
        setting = (aside or word).replace("-", "_")
        parts += text[done : flag.start()], Mention(setting, value, is_aside=bool(aside))
        done = flag.end()
    return Message(*parts, text[done:])


@dataclass(frozen=True)
class _Notice:
    level_of_text: Level

    def write(self, value: Any, writer: Writer) -> Any:
        return _NOTICE.write(value, writer)

    def read(self, stored: Any, reader: Reader) -> Any:
        is_text = isinstance(stored, str)
        return from_text(stored, self.level_of_text) if is_text else _NOTICE.read(stored, reader)


NOTES, WARNINGS = Many(_Notice(Level.NOTE)), Many(_Notice(Level.WARNING))
