"""Tell browsers apart by a cookie, and guard the requests that no page's script sees."""

import re
import secrets

import streamlit as st
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.proto.BackMsg_pb2 import BackMsg

from codecore.ui.hosting import tabs
from codecore.ui.state.session import BROWSER_COOKIE, keeper

_COOKIE_SECONDS = 90 * 24 * 3600
_WELL_FORMED = re.compile("[0-9a-f]{64}")
_CHANGES_OF_USER = ("/auth/logout", "/oauth2callback")


class KnownBrowsers:
    """Middleware for the dashboard's server."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        given = HTTPConnection(scope).cookies.get(BROWSER_COOKIE, "")
        browser = given if _WELL_FORMED.fullmatch(given) else secrets.token_hex(32)
        if scope["type"] == "websocket":
            if browser != given:
                # So that a browser that refuses cookies is counted like any other.
                headers = MutableHeaders(scope=scope)
                cookies = [*headers.getlist("cookie"), f"{BROWSER_COOKIE}={browser}"]
                headers["cookie"] = "; ".join(cookies)
            return await self._app(scope, _without_cache_clearing(receive), send)

        base = "/" + st.get_option("server.baseUrlPath").strip("/")
        path = scope["path"].removeprefix(base.rstrip("/"))
        if path.startswith("/media/") and not keeper().is_open_in(browser):
            refusal = PlainTextResponse("Open the dashboard, and download the file there.", 403)
            return await refusal(scope, receive, send)
        if path in _CHANGES_OF_USER:
            tabs.sign_out_all(BROWSER_COOKIE, browser)
            keeper().put_away(browser)
        # A post from another site comes without the cookie, and its answer must not replace it.
        if scope["method"] == "GET":
            send = _with_cookie(send, browser, base, secure=scope["scheme"] == "https")
        return await self._app(scope, receive, send)


def _with_cookie(send: Send, browser: str, path: str, *, secure: bool) -> Send:
    # Lax, since a link from elsewhere and the return from sign-in must both find the work.
    cookie = f"{BROWSER_COOKIE}={browser}; Path={path}; Max-Age={_COOKIE_SECONDS}; HttpOnly"
    cookie += "; SameSite=Lax; Secure" if secure else "; SameSite=Lax"

    async def sending(message: Message) -> None:
        if message["type"] == "http.response.start":
            headers = MutableHeaders(scope=message)
            if headers.get("content-type", "").startswith("text/html"):
                headers.append("set-cookie", cookie)
                headers["cache-control"] = "no-store"
        await send(message)

    return sending


def _without_cache_clearing(receive: Receive) -> Receive:
    """Drop Streamlit's "Clear cache", which any visitor may send, and which ends the workers."""

    async def receiving() -> Message:
        while True:
            message = await receive()
            if not BackMsg.FromString(message.get("bytes") or b"").HasField("clear_cache"):
                return message

    return receiving
