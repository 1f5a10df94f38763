"""What the compiled searches share: the decorator, a heap, growing buffers and threads.

Kernels use plain loops and scalars, because array expressions make numba compile several times
longer, and a new installation pays for that on its first run.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from codecore.core.arrays import Floats, Ints

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Value = TypeVar("Value")

wide = cast(Callable[[Any], int], np.int64)
"""Gives a literal or a 32-bit index the usual type, so that a callee is compiled only once."""
index = cast(Callable[[Any], int], np.uint64)
"""Spares an index that is never negative the check for it."""
_ONE = index(1)
_LEAN: dict[str, Any] = {"no_cfunc_wrapper": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile on first use, keep the machine code on disk, and let other threads run."""
    options: dict[str, Any] = {"nogil": True, **_LEAN}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Neither the package's folder nor the user's cache is writable.
        return cast(Function, numba.njit(**options)(function))


def inner(function: Function) -> Function:
    """Compile as a part of the kernels that call it, which is quicker. Python must not call it."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, **_LEAN}
    return cast(Function, numba.njit(**options)(function))


def awaits_caching(compiled: Any) -> bool:
    """Return whether a kernel can be kept on disk, and has not been since its source changed."""
    if (folder := getattr(getattr(compiled, "stats", None), "cache_path", None)) is None:
        return False
    source = Path(compiled.py_func.__code__.co_filename)
    indexes = Path(folder).glob(f"{source.stem}.{compiled.__name__}-*.nbi")
    return all(index.stat().st_mtime < source.stat().st_mtime for index in indexes)


def unsigned(indices: Ints) -> Ints:
    """Return indices in a type that spares a kernel its check for negative ones."""
    return cast(Ints, indices.astype(np.int32, copy=False).view(np.uint32))


def in_threads(work: Callable[[Item], Value], items: Iterable[Item]) -> Iterator[Value]:
    """Yield `work(item)` in order, using every core."""
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 8))
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)


@inner
def push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    """Add an item to a binary min-heap, and return its new size."""
    at = index(size)
    while at > 0:
        parent = (at - _ONE) >> _ONE
        if keys[parent] <= key:
            break
        keys[at], items[at] = keys[parent], items[parent]
        at = parent
    keys[at], items[at] = key, item
    return size + 1


@inner
def drop_top(keys: Floats, items: Ints, size: int) -> int:
    """Remove the least item of a binary min-heap, and return its new size."""
    size -= 1
    key, item = keys[size], items[size]
    at, child, end = index(0), _ONE, index(size)
    while child < end:
        # A sum, because the processor could not predict a branch.
        child += index((child + _ONE < end) & (keys[child + _ONE] < keys[child]))
        if keys[child] >= key:
            break
        keys[at], items[at] = keys[child], items[child]
        at, child = child, child + child + _ONE
    keys[at], items[at] = key, item
    return size


@inner
def with_room(buffer: Any, needed: int) -> Any:
    """Return the buffer, or a longer copy if it holds fewer than `needed` items."""
    if needed <= len(buffer):
        return buffer
    longer = np.empty(2 * needed, buffer.dtype)
    for at in range(len(buffer)):
        longer[at] = buffer[at]
    return longer
