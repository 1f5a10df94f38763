"""XML and ids as SUMO accepts them."""

import re
from collections.abc import Iterable, Sequence
from xml.sax.saxutils import quoteattr

import numpy as np

from codecore.core.arrays import Strings
from codecore.outputs.export.ids import distinct

_NOT_IN_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_COMMENT = re.compile(f"{_NOT_IN_XML.pattern}|-(?=-)")
_NOT_IN_ID = re.compile(r"[^A-Za-z0-9_.#-]")


def element(tag: str, attributes: dict[str, object], inner: str = "") -> str:
    """Return an element, without the attributes that are empty. `inner` must be XML already."""
    given = "".join(
        f" {name}={quoteattr(_NOT_IN_XML.sub(' ', str(value)))}"
        for name, value in attributes.items()
        if value != ""
    )
    return f"<{tag}{given}>{inner}</{tag}>" if inner else f"<{tag}{given}/>"


def document(root: str, elements: Iterable[str], comments: Sequence[str]) -> bytes:
    """Return a file. It names no schema, which SUMO might try to fetch."""
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        *(f"<!-- {_NOT_IN_COMMENT.sub(' ', comment)} -->" for comment in comments),
        f"<{root}>",
        *(f"    {each}" for each in elements),
        f"</{root}>\n",
    ]
    return "\n".join(lines).encode()


def sumo_ids(ids: Sequence[str]) -> Strings:
    """Return distinct ids with `_` for each awkward character. A plain id keeps its name."""
    plain = np.array([_NOT_IN_ID.sub("_", each) or "_" for each in ids], dtype=object)
    unchanged_first = np.argsort(plain != np.array(ids, dtype=object), kind="stable")
    plain[unchanged_first] = distinct(plain[unchanged_first].tolist())
    return plain
