"""What the dashboard's server does before and between visits."""

import asyncio
import gc
import logging
import sys
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

from codecore.core.config import config
from codecore.core.errors import InputError
from codecore.ui.hosting.keeper import Keeper
from codecore.ui.state.session import keeper

_TEND_SECONDS = 0.5
_SWEEP_SECONDS = 2
_DISK_SWEEP_SECONDS = 600
_COLLECTIONS = 3
"""Maps hold cycles, which only a collection frees, and a busy server's tabs let go of them late."""

_log = logging.getLogger(__name__)


def exit_on_bad_settings() -> None:
    """End the program, saying why, if one of the operator's settings cannot be used."""
    try:
        config()
    except InputError as error:
        sys.exit(f"codecore: {error}")


@asynccontextmanager
async def tending_work(_app: object) -> AsyncIterator[None]:
    """Look after users' work for as long as the server runs, whether or not anyone visits."""
    kept = keeper()
    tasks = [
        asyncio.create_task(_sweep(kept)),
        asyncio.create_task(_repeat(kept.advance_unwatched, _TEND_SECONDS)),
        asyncio.create_task(_repeat(kept.save_changes, _TEND_SECONDS)),
        asyncio.create_task(_repeat(kept.expire_studies, _DISK_SWEEP_SECONDS)),
    ]
    try:
        yield
    finally:
        for task in tasks:
            task.cancel()
        kept.save_all()


async def _repeat(chore: Callable[[], None], seconds: float) -> None:
    while True:
        try:
            await asyncio.to_thread(chore)
        except Exception:
            _log.exception("The server's upkeep failed, and will be tried again")
        await asyncio.sleep(seconds)


async def _sweep(kept: Keeper) -> None:
    due = 0
    while True:
        due = _COLLECTIONS if await asyncio.to_thread(kept.expire) else due - 1
        await asyncio.sleep(_SWEEP_SECONDS)
        if due > 0:
            gc.collect()
