"""pandas 3.0 hands a pattern to Arrow, whose RE2 refuses some of what Python's `re` takes."""

import ast
import re
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

import codecore
from codecore.counts.reading import sample
from codecore.tables import numbers

PACKAGE = Path(codecore.__file__).parent
OF_PANDAS = re.compile(r"\.str\.(contains|match|fullmatch|replace|count)$")
PASSED_ON = re.compile(r"^begins$")


def patterns_in(path):
    for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if not isinstance(call, ast.Call):
            continue
        called = ast.unparse(call.func)
        if OF_PANDAS.search(called) or PASSED_ON.search(called):
            module = import_module(".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts))
            with suppress(NameError):
                pattern = call.args[-1 if PASSED_ON.search(called) else 0]
                yield eval(ast.unparse(pattern), vars(module))


def is_refused(pattern):
    try:
        pc.match_substring_regex(pa.array(["a"]), pattern)
    except pa.ArrowInvalid:
        return True
    return False


def test_arrow_takes_every_pattern_that_pandas_is_given():
    found = [pattern for path in PACKAGE.rglob("*.py") for pattern in patterns_in(path)]
    found += [*map(numbers._pattern, ".,")]
    assert sample.NUMBER in found
    assert len(found) > 40
    assert is_refused(r"[\u202f]")
    assert [pattern for pattern in found if is_refused(pattern)] == []
