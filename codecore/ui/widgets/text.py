"""Words and numbers as the pages write them."""

import re

from codecore.core.errors import CodeError
from codecore.core.notices import Mention, Message
from codecore.pipeline.inputs import BY_FLAG

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Emoji, icons and bare links are found after escapes are undone, so these need splitting instead.
_SHORTCUT = re.compile(r":(?=[\w+-]+:|/|material)|www(?=\.)|@", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def worded(said: object, *, points: bool = True) -> str:
    """Return an error or a notice with the labels of the controls where a command has flags.

    Where the control is at hand, `points` is False, and only a label that is part of the sentence
    is kept.
    """
    message = said.message if isinstance(said, CodeError) else said
    if not isinstance(message, Message):
        return str(message)

    def label(mention: Mention) -> str:
        setting = BY_FLAG.get(mention.setting)
        if not mention.is_aside:
            return f"“{setting.label if setting else mention.setting}”"
        is_news = points and setting and not message.startswith(setting.label)
        return f" (“{setting.label}”)" if setting and is_news else ""

    return message.worded(label)


def plain(text: object) -> str:
    """Return Markdown that shows the text as it is, or a message as `worded` gives it."""
    split = _SHORTCUT.sub(rf"\g<0>{_WORD_JOINER}", worded(text))
    lines = _PUNCTUATION.sub(r"\\\g<0>", split).splitlines()
    return "  \n".join(line.strip() for line in lines)
