"""The dashboard, which notes how long each change of page takes it.

A change lasts from the arrival of its request until the last message of the page has been sent.
"""

import json
import sys
import time
from pathlib import Path

from starlette.types import Message, Receive, Scope, Send
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

LOG = "page_changes.jsonl"


class Stopwatch:
    """Stands between the server and one tab."""

    def __init__(self, receive: Receive, send: Send) -> None:
        self._receive, self._send = receive, send
        self._shown = ""
        self._titles: dict[str, str] = {}
        self._asked: tuple[str, float] | None = None

    async def receive(self) -> Message:
        """Pass on the tab's next message."""
        message = await self._receive()
        page = BackMsg.FromString(message.get("bytes") or b"").rerun_script.page_script_hash
        if page not in ("", self._shown) and not self._asked:
            self._asked = page, time.time()
        return message

    async def send(self, message: Message) -> None:
        """Pass on a message to the tab."""
        await self._send(message)
        sent = ForwardMsg.FromString(message.get("bytes") or b"")
        if sent.HasField("navigation"):
            self._shown = sent.navigation.page_script_hash
            self._titles = {it.page_script_hash: it.page_name for it in sent.navigation.app_pages}
        # A run that is cut short by another has not yet drawn the page.
        is_whole = sent.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY
        if sent.HasField("script_finished") and is_whole and self._asked:
            page, began = self._asked
            if page == self._shown:
                change = {"page": self._titles[page], "at": began, "seconds": time.time() - began}
                with Path(LOG).open("a") as log:
                    print(json.dumps(change), file=log)
                self._asked = None


def _serve() -> int:
    from codecore.ui.hosting.browsers import KnownBrowsers
    from codecore.ui.launch import launch

    usual = KnownBrowsers.__call__

    async def timed(self: KnownBrowsers, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket":
            watch = Stopwatch(receive, send)
            receive, send = watch.receive, watch.send
        await usual(self, scope, receive, send)

    KnownBrowsers.__call__ = timed  # type: ignore[method-assign]
    return launch(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(_serve())
