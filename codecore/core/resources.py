"""Where the dashboard's scripts and the demo's data are, in a checkout or an installed wheel."""

from pathlib import Path


def project_file(name: str) -> Path:
    """Return `app.py`, `pages`, `data` or a file in them, named as from the checkout's root."""
    package = Path(__file__).resolve().parents[1]
    # A wheel carries them in here (see pyproject.toml), so as to own one name in site-packages.
    bundled = package / "bundled"
    return (bundled if bundled.is_dir() else package.parent) / name
