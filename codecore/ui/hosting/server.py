"""What the dashboard's server does before and between visits."""

import asyncio
import gc
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from codecore.core.config import config
from codecore.core.errors import InputError
from codecore.ui.hosting.keeper import Keeper
from codecore.ui.state.session import keeper

_SWEEP_SECONDS = 2
_COLLECTIONS = 3
"""Maps hold cycles, which only a collection frees, and a busy server's tabs let go of them late."""


def exit_on_bad_settings() -> None:
    """End the program, saying why, if one of the operator's settings cannot be used."""
    try:
        config()
    except InputError as error:
        sys.exit(f"codecore: {error}")


@asynccontextmanager
async def expiring_work(_app: object) -> AsyncIterator[None]:
    """Clear unused work for as long as the server runs, whether or not anyone visits."""
    sweeping = asyncio.create_task(_sweep(keeper()))
    try:
        yield
    finally:
        sweeping.cancel()


async def _sweep(kept: Keeper) -> None:
    due = 0
    while True:
        due = _COLLECTIONS if await asyncio.to_thread(kept.expire) else due - 1
        await asyncio.sleep(_SWEEP_SECONDS)
        if due > 0:
            gc.collect()
