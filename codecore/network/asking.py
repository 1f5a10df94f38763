"""A request to Overpass or Nominatim, made in turn, within their rules and within a deadline."""

import json
import math
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Any

from codecore import __version__
from codecore.core.config import config
from codecore.core.errors import DownloadError
from codecore.core.progress import NEWS, Progress
from codecore.network import services
from codecore.network.services import RETRY, UPLOAD, Service
from codecore.network.turns import GLANCE_SECONDS, Rest, turn_at
from codecore.network.unpack import MAX_UNPACKED_BYTES

_MOST_AHEAD = 5
"""How many of the longest downloads are waited for."""
_IN_LINE = "Waiting for another download from this computer to finish"


@dataclass
class Deadline:
    """When a download is given up. Time spent behind other downloads puts it off."""

    at: float = field(default_factory=lambda: time.monotonic() + config().download_seconds)

    @property
    def seconds(self) -> float:
        """The time that is left."""
        return max(self.at - time.monotonic(), 0.0)


def ask(
    service: Service, request: dict[str, Any], deadline: Deadline, progress: Progress
) -> dict[str, Any]:
    """Return the answer to a request, with today's `date`."""
    tries, in_line, announced = 0, 0.0, None
    while True:
        began = time.monotonic()
        with turn_at(service.name, request["url"]) as turn:
            if turn and not turn.rest.seconds:
                answer = _osmnx_answer(service, request, deadline, progress)
                if "error" not in answer:
                    return answer | {"date": datetime.now(UTC).date().isoformat()}
                tries += 1
                turn.rest = _rest_after(answer, tries)
                if answer.get("status") not in services.BUSY or tries == services.TRIES:
                    raise _refusal(service, turn.rest)
        if turn is None:
            if not in_line:
                NEWS.info("%s.", _IN_LINE)
            progress(0, _IN_LINE)
            in_line += (waited := time.monotonic() - began)
            deadline.at += waited
            if in_line > _MOST_AHEAD * config().download_seconds:
                raise DownloadError(
                    "Other downloads from this computer are taking too long, and the servers "
                    f"allow one at a time. Try again later, or {UPLOAD}."
                )
        elif seconds := (rest := turn.rest).seconds:
            if rest.is_block or seconds >= deadline.seconds:
                raise _refusal(service, rest)
            doing = f"{service.title} {rest.cause}. Asking again in {_in_words(seconds)}"
            if rest != announced:
                NEWS.info("%s.", doing)
                announced = rest
            progress(0, doing)
            time.sleep(min(seconds, GLANCE_SECONDS))


def _rest_after(failure: dict[str, Any], tries: int) -> Rest:
    status, asked = failure.get("status"), _retry_after(failure.get("retry_after", ""))
    cause, seconds = failure["error"], asked or 0.0
    if status in services.BLOCKED:
        cause = f"refused the request (HTTP {status}), which means that it has blocked this network"
        seconds = max(seconds, services.AFTER_BLOCK_SECONDS)
    elif status in services.BUSY:
        cause = f"is too busy (HTTP {status})"
        if status == 429:
            seconds = max(seconds, services.AFTER_429_SECONDS)
        elif asked is None:
            seconds = tries * services.AFTER_OVERLOAD_SECONDS
    elif failure.get("is_refused"):
        cause = "refused the connection, so it is down or has blocked this network"
        seconds = services.AFTER_429_SECONDS
    until = time.time() + min(seconds, services.LONGEST_REST_SECONDS)
    return Rest(until, cause, status in services.BLOCKED)


def _retry_after(header: str) -> float | None:
    """Return the seconds that a server asks for, as a number or as a date."""
    if header.strip().isdecimal():
        return float(header)
    with suppress(ValueError, OverflowError):
        then = parsedate_to_datetime(header)
        return then.replace(tzinfo=then.tzinfo or UTC).timestamp() - time.time()
    return None


def _refusal(service: Service, rest: Rest) -> DownloadError:
    words = [f"{service.title} {rest.cause}."]
    if rest.seconds:
        words.append(f"It will not be asked again for {_in_words(rest.seconds)}.")
    if rest.is_block:
        words.append("A block is for too many requests, and holds for all who share an address.")
        if not config().contact:
            words.append("Set CODECORE_CONTACT, so that its keepers can tell whom to write to.")
    words += [f"Try again later, or {UPLOAD}.", f"Its usage policy is at {service.policy}"]
    return DownloadError(" ".join(words))


def _in_words(seconds: float) -> str:
    return f"{math.ceil(seconds)} s" if seconds <= 120 else f"{math.ceil(seconds / 60)} minutes"


def sender() -> dict[str, str]:
    """Return how a request says whom it is from."""
    contact = config().contact
    return {
        "agent": f"codecore/{__version__}" + f" ({contact})" * bool(contact),
        "email": "" if "://" in contact else contact,
    }


def _osmnx_answer(
    service: Service, request: dict[str, Any], deadline: Deadline, progress: Progress
) -> dict[str, Any]:
    """Return osmnx's answer, from a process that ends at the deadline or if `progress` raises."""
    started, script = time.monotonic(), Path(__file__).with_name("osmnx_request.py")
    question = json.dumps(request | sender() | {"seconds": deadline.seconds}).encode() + b"\n"
    command = [sys.executable, "-P", str(script)]
    with tempfile.TemporaryFile() as output:
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, bufsize=0) as process:
            try:
                assert process.stdin is not None
                with suppress(OSError):  # Its exit status will tell.
                    process.stdin.write(question)
                while process.poll() is None:
                    if not deadline.seconds:
                        raise DownloadError(
                            f"{service.title} did not answer within "
                            f"{config().download_seconds:g} seconds. {RETRY}"
                        )
                    waited = time.monotonic() - started
                    progress(waited / (waited + 15), "Waiting for OpenStreetMap")
                    with suppress(subprocess.TimeoutExpired):
                        process.wait(0.1)
            finally:
                process.kill()
        if process.returncode:
            raise DownloadError(f"The download stopped unexpectedly. {RETRY}")
        if output.seek(0, 2) > MAX_UNPACKED_BYTES:
            raise DownloadError(
                f"The area holds more than {MAX_UNPACKED_BYTES / 1e6:,.0f} MB of roads. "
                f"Choose a smaller area or fewer road classes, or {UPLOAD}."
            )
        output.seek(0)
        return json.load(output)
