"""Run one benchmark, and print its tables in Markdown."""

import argparse
import pkgutil
import sys
from importlib import import_module
from pathlib import Path

from benchmarks import commands
from benchmarks.report import hardware
from codecore.core.errors import CodeError

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"


def main(arguments: list[str] | None = None) -> int:
    """Return the exit status."""
    options = _parser().parse_args(arguments)
    try:
        for block in options.run(options):
            print(block, end="\n\n", flush=True)
    except CodeError as error:
        print(error, file=sys.stderr)
        return 2
    print(hardware())
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    names = parser.add_subparsers(metavar="NAME", required=True)
    for found in pkgutil.iter_modules(commands.__path__):
        module = import_module(f"{commands.__name__}.{found.name}")
        about = module.__doc__ or ""
        command = names.add_parser(
            found.name.replace("_", "-"), help=about.partition("\n")[0], description=about
        )
        command.add_argument(
            "--cases", type=Path, default=CASES, metavar="DIR", help="default: ../shared/cases"
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


if __name__ == "__main__":
    sys.exit(main())
