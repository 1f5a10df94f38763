"""Writing GMNS into a folder. Its file names are fixed, so they may be those of a user's model."""

from pathlib import Path

from codecore.core.errors import InputError
from codecore.core.notices import about
from codecore.outputs.export.folder import writing_to

README, TURNS = "README_gmns.txt", "movement.csv"
_TABLES = ("node.csv", "link.csv", "zone.csv", "demand.csv", "config.csv", TURNS)


def refuse_own_model(folder: Path) -> None:
    """Refuse a folder with tables that no export wrote. A read-me names `TURNS` if one did."""
    found = [name for name in _TABLES if (folder / name).exists()]
    if (folder / README).is_file():
        with writing_to(folder):
            had_turns = TURNS.encode() in (folder / README).read_bytes()
        found = [name for name in found if name == TURNS and not had_turns]
    if found:
        raise InputError(
            f"{folder} holds GMNS files that are not from an export, and they would be lost: "
            f"{', '.join(found)}. Choose another folder" + about("out") + "."
        )
