"""What the dashboard's server does before and between visits."""

import asyncio
import gc
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from codecore.config import config
from codecore.errors import InputError
from codecore.ui.keeper import Keeper
from codecore.ui.session import keeper

_SWEEP_SECONDS = 2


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
    while True:
        cleared = await asyncio.to_thread(kept.expire)
        await asyncio.sleep(_SWEEP_SECONDS)
        # By now the tabs have let go too. Maps hold cycles, which only a collection frees.
        if cleared:
            gc.collect()
