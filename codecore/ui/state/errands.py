"""Short readings of a user's file, made outside the server but not behind the long jobs."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import streamlit as st

from codecore.core.config import config
from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.pipeline.execution.allowance import Allowance
from codecore.pipeline.execution.jobs import Pool
from codecore.pipeline.execution.worker import call

T = TypeVar("T")

SECONDS = 60
MOST_BYTES = 2e9


@st.cache_resource(show_spinner=False, on_release=Pool.close)
def errand_pool() -> Pool:
    """Return the workers for errands, which load no solver."""
    usual = Allowance.from_config(config())
    return Pool(
        2, allowance=replace(usual, seconds=SECONDS, job_bytes=min(usual.job_bytes, MOST_BYTES))
    )


def read_aside(reader: Callable[..., T], file: InputFile, *more: object) -> T:
    """Return `reader(file, *more)`, or raise `InputError`. A few kilobytes can unpack to a lot."""
    job = errand_pool().submit(call, reader, (file, *more))
    job.ended.wait()
    if job.outputs:
        return job.outputs[0]
    if isinstance(job.error, InputError):
        raise job.error
    raise InputError(
        f"{file.name} could not be read: it is damaged, or too large for this field. Check that "
        "it is the right file, or cut it down."
    )
