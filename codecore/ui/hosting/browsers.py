"""Tell browsers apart by a cookie, and guard the requests that no page's script sees."""

import re
import secrets

import streamlit as st
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.proto.BackMsg_pb2 import BackMsg

from codecore.core.config import config
from codecore.ui.hosting.register import register
from codecore.ui.state.session import BROWSER_COOKIE, keeper

_COOKIE_SECONDS = 90 * 24 * 3600
_WELL_FORMED = re.compile("[0-9a-f]{64}")
_SECURE = re.compile(r";\s*secure(?=;|$)", re.IGNORECASE)


class KnownBrowsers:
    """Middleware for the dashboard's server."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        request = HTTPConnection(scope)
        given = request.cookies.get(BROWSER_COOKIE, "")
        browser = given if _WELL_FORMED.fullmatch(given) else secrets.token_hex(32)
        if scope["type"] == "websocket":
            if browser != given:
                # So that a browser that refuses cookies is counted like any other.
                headers = MutableHeaders(scope=scope)
                cookies = [*headers.getlist("cookie"), f"{BROWSER_COOKIE}={browser}"]
                headers["cookie"] = "; ".join(cookies)
            return await self._app(scope, _without_cache_clearing(receive), send)

        if scope["path"].startswith(f"{base_path()}/media/") and not _may_download(request.cookies):
            refusal = PlainTextResponse("Open the dashboard, and download the file there.", 403)
            return await refusal(scope, receive, send)
        # The header counts from a proxy at any address: a false one harms only its sender.
        schemes = request.headers.get("x-forwarded-proto", "").split(",")
        if "https" in (scope["scheme"], schemes[0].strip().lower()):
            send = _with_secure_cookies(send)
        # A post from another site comes without the cookie, and its answer must not replace it.
        if scope["method"] == "GET":
            send = _with_cookie(send, browser)
        return await self._app(scope, receive, send)


def base_path() -> str:
    """Return what comes before a page's `/name`, which is empty at the root of a site."""
    return f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")


def _may_download(cookies: dict[str, str]) -> bool:
    is_admitted = config().allowed_users is None or register().holds(cookies)
    return is_admitted and keeper().is_open_in(cookies.get(BROWSER_COOKIE, ""))


def _with_cookie(send: Send, browser: str) -> Send:
    # Lax, since a link from elsewhere and the return from sign-in must both find the work.
    cookie = f"{BROWSER_COOKIE}={browser}; Path={base_path() or '/'}; Max-Age={_COOKIE_SECONDS}"

    async def sending(message: Message) -> None:
        if message["type"] == "http.response.start":
            headers = MutableHeaders(scope=message)
            if headers.get("content-type", "").startswith("text/html"):
                headers.append("set-cookie", f"{cookie}; HttpOnly; SameSite=Lax")
                headers["cache-control"] = "no-store"
        await send(message)

    return sending


def _with_secure_cookies(send: Send) -> Send:
    """Mark Streamlit's cookies too. It would do so only if it held the certificate itself."""

    async def sending(message: Message) -> None:
        if message["type"] == "http.response.start":
            headers = MutableHeaders(scope=message)
            cookies = headers.getlist("set-cookie")
            del headers["set-cookie"]
            for cookie in cookies:
                headers.append("set-cookie", _SECURE.sub("", cookie) + "; Secure")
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
