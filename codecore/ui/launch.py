"""Start the dashboard from an installed package."""

import os
from collections.abc import Sequence

from codecore.core.resources import project_file

# The same as in .streamlit/config.toml, but privacy must not hang on a file being found.
PRIVATE_DEFAULTS = {
    "STREAMLIT_SERVER_ADDRESS": "localhost",
    "STREAMLIT_BROWSER_GATHER_USAGE_STATS": "false",
    "STREAMLIT_CLIENT_SHOW_ERROR_DETAILS": "none",
}


def launch(streamlit_args: Sequence[str]) -> int:
    """Serve the dashboard until it is stopped, and return the exit status.

    The arguments are those of `streamlit run`, such as `--server.port 8080`. They, and Streamlit's
    environment variables, override the defaults.
    """
    from streamlit.web.cli import main

    for name, value in PRIVATE_DEFAULTS.items():
        os.environ.setdefault(name, value)
    try:
        main(["run", str(project_file("app.py")), *streamlit_args], prog_name="streamlit")
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    return 0
