"""The `codecore` command. Heavy imports wait until a command runs, so that help is instant."""

import io
import re
import sys
from collections.abc import Sequence
from importlib import import_module

from codecore.cli.console import printing_news
from codecore.cli.parsing import parser
from codecore.core.errors import CodeError, DownloadError, InputError

BAD_INPUT, FAILED, INTERRUPTED = 2, 1, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Some consoles cannot show δ.
    words = list(sys.argv[1:] if argv is None else argv)
    if words[:1] == ["app"]:
        from codecore.ui.launch import launch

        return launch(words[1:])
    options = vars(parser().parse_args(_negative_values_attached(words)))
    try:
        with printing_news():
            import_module(f"{__name__}.{options.pop('command').replace('-', '_')}").run(**options)
    except CodeError as error:
        print(f"codecore: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError | DownloadError) else FAILED
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def _negative_values_attached(words: Sequence[str]) -> list[str]:
    """Turn `--bbox -0.1,51,…` into `--bbox=-0.1,51,…`, which argparse would take for a flag."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
