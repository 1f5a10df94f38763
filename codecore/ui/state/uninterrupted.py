"""Let a widget's callback finish, whatever the browser sends meanwhile."""

from collections.abc import Iterator
from contextlib import contextmanager

from streamlit.runtime.scriptrunner import ScriptRunner, get_script_run_ctx


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off the end of this run.

    A second click stops a run at its next call of Streamlit, and the callback that it was in is
    not called again. So what was typed just before a click would be lost. Streamlit has no public
    way to prevent that.
    """
    context = get_script_run_ctx(suppress_warning=True)
    runner = context and getattr(context.session_state._yield_callback, "__self__", None)
    if not isinstance(runner, ScriptRunner) or not runner._execing:
        yield
        return
    runner._execing = False
    try:
        yield
    finally:
        runner._execing = True
