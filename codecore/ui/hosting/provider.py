"""A browser's trips to the sign-in provider: where it returns to, and with what news.

Streamlit makes the trips. It ends each on the first page, and tells only its log of a failure.
"""

from collections.abc import Callable
from typing import Literal, TypeAlias
from urllib.parse import parse_qs, parse_qsl, urlencode, urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection, cookie_parser
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from codecore.ui.hosting import tabs
from codecore.ui.hosting.browsers import base_path
from codecore.ui.hosting.register import IDENTITY_COOKIE, register
from codecore.ui.navigation import PAGES
from codecore.ui.state.session import BROWSER_COOKIE, keeper

Failure: TypeAlias = Literal["down", "refused", "unusable", "stale"]

WANTED = "wanted"
"""The parameter that names the page and query to return to."""
FAILURE = "sign_in_failure"
"""The parameter that tells the sign-in page of a `Failure`."""
_CALLBACK = "/oauth2callback"
_TRIP_COOKIE = "codecore_sign_in"
_TRIP_SECONDS = 24 * 3600
_LONGEST_QUERY = 1500
"""It travels in headers, for all of which nginx has 4 kB."""
_ERRORS_OF_AN_OUTAGE = ("server_error", "temporarily_unavailable")

_Amend: TypeAlias = Callable[[HTTPConnection, MutableHeaders], Response]


class ProviderTrips:
    """Middleware around Streamlit's three addresses for signing in and out."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope["path"].removeprefix(base_path()) if scope["type"] == "http" else None
        if path == "/auth/logout" and register().holds(cookies := HTTPConnection(scope).cookies):
            _sign_out(cookies)
        amend: _Amend | None = {"/auth/login": _set_out, _CALLBACK: _come_back}.get(path or "")
        if amend is None:
            return await self._app(scope, receive, send)
        headers = MutableHeaders()

        async def note(message: Message) -> None:
            headers.raw.extend(message.get("headers", ()))

        await self._app(scope, receive, note)
        response = amend(HTTPConnection(scope), headers)
        for cookie in headers.getlist("set-cookie"):
            response.headers.append("set-cookie", cookie)
        response.headers["cache-control"] = "no-store"
        return await response(scope, receive, send)


def own_address(wanted: str, failure: Failure | None = None) -> str:
    """Return the address of the page that `page?query` names, or else that of the first page."""
    page, _, query = wanted.partition("?")
    pairs = [each for each in parse_qsl(query, keep_blank_values=True) if each[0] != FAILURE]
    if len(urlencode(pairs)) > _LONGEST_QUERY:
        pairs = []
    query = urlencode(pairs + [(FAILURE, failure)] * (failure is not None))
    # The first page has no name in its address.
    return f"{base_path()}/{page if page in PAGES[1:] else ''}{'?' * bool(query)}{query}"


def _set_out(request: HTTPConnection, answer: MutableHeaders) -> Response:
    wanted, location = request.query_params.get(WANTED, ""), answer.get("location", "")
    states = parse_qs(urlsplit(location).query).get("state")
    if not states:
        return RedirectResponse(own_address(wanted, "stale" if location else "down"), 302)
    response = RedirectResponse(location, 302)
    trip = f"{states[0]}:{own_address(wanted).removeprefix(f'{base_path()}/')}"
    path = base_path() + _CALLBACK
    response.set_cookie(_TRIP_COOKIE, trip, _TRIP_SECONDS, path=path, httponly=True)
    return response


def _come_back(request: HTTPConnection, answer: MutableHeaders) -> Response:
    state, _, wanted = request.cookies.get(_TRIP_COOKIE, "").partition(":")
    is_awaited = request.query_params.get("state") == state
    failure: Failure | None = None
    if changes := _identity_changes(answer):
        _sign_out(request.cookies)
    if identity := {name: value for name, value in changes.items() if value}:
        register().begin({BROWSER_COOKIE: request.cookies.get(BROWSER_COOKIE, ""), **identity})
    elif error := request.query_params.get("error"):
        failure = "down" if error in _ERRORS_OF_AN_OUTAGE else "refused"
    elif is_awaited:
        failure = "unusable"
    elif "code" not in request.query_params:
        wanted = ""  # The provider sends a browser here after signing it out, too.
    elif not register().holds(request.cookies):
        failure = "stale"
    response = RedirectResponse(own_address(wanted, failure), 302)
    if is_awaited:
        response.delete_cookie(_TRIP_COOKIE, base_path() + _CALLBACK)
    return response


def _identity_changes(answer: MutableHeaders) -> dict[str, str]:
    """Return the identity cookies that an answer sets. One that it removes is empty."""
    given = cookie_parser("; ".join(it.partition(";")[0] for it in answer.getlist("set-cookie")))
    return {name: it for name, it in given.items() if IDENTITY_COOKIE.fullmatch(name)}


def _sign_out(cookies: dict[str, str]) -> None:
    browser = cookies.get(BROWSER_COOKIE, "")
    register().end(cookies)
    tabs.sign_out_all(BROWSER_COOKIE, browser)
    keeper().put_away(browser)
