"""Users' text, made safe for each language that it passes through."""

import json
from typing import Any

# In JSON these can only be inside a string. They would end a script element, open a Jinja tag, or
# match the patterns by which streamlit-folium rewrites and identifies a map's script.
_IN_SCRIPT = ("<", ">", "&", "%", "#", "_", "(", "{{")
_IN_CHART = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "%": "&#37;"})


def script_literal(value: Any) -> str:
    """Return a value as JavaScript that no template or page around it can misread."""
    literal = json.dumps(value, separators=(",", ":"), allow_nan=False)
    for risky in _IN_SCRIPT:
        literal = literal.replace(risky, "".join(f"\\u{ord(letter):04x}" for letter in risky))
    return literal


def chart_text(text: object) -> str:
    """Return text that plotly shows as written, and not as tags, TeX or a template."""
    return str(text).translate(_IN_CHART)
