"""A script that makes one request through osmnx: JSON on standard input, JSON on standard output.

It has a process to itself because osmnx's settings are process-wide, osmnx replaces
`socket.getaddrinfo`, and only a process can be stopped at a deadline. It imports nothing from
this package, so that it runs however the package was found.
"""

import json
import os
import sys
import threading
import traceback
from collections import OrderedDict
from typing import Any

import osmnx
import requests
import shapely
from osmnx import _nominatim, _overpass


def answer(request: dict[str, Any]) -> dict[str, Any]:
    """Ask once. Return the `results` or the `replies`, or else an `error` worded for a user."""
    settings = osmnx.settings
    settings.doh_url_template = None
    settings.use_cache = False
    # Asking for the server's status first can cost a minute, and mirrors do not offer it.
    settings.overpass_rate_limit = False
    settings.overpass_url = settings.nominatim_url = request["url"]
    settings.requests_timeout = int(request["seconds"]) + 1
    settings.http_user_agent = f"{request['agent']} OSMnx/{osmnx.__version__}"
    # Left to itself, osmnx retries 429 and 504 for ever.
    settings.requests_kwargs = {"hooks": {"response": lambda reply, **_: reply.raise_for_status()}}
    try:
        return _search(request) if "search" in request else _map_data(request)
    except requests.HTTPError as error:
        if error.response is None:
            raise
        return {
            "error": f"refused the request (HTTP {error.response.status_code})",
            "status": error.response.status_code,
            "retry_after": error.response.headers.get("Retry-After", ""),
        }
    except requests.exceptions.ChunkedEncodingError:
        return {"error": "broke off its reply"}
    except requests.RequestException as error:
        return {
            "error": "cannot be reached; this computer may be offline or behind a firewall",
            "is_refused": _is_refused(error),
        }
    except (ValueError, KeyError):
        return {"error": "sent a reply that is cut short or is not map data"}


def _is_refused(error: BaseException | None) -> bool:
    if error is None or isinstance(error, requests.exceptions.ProxyError):
        return False
    return isinstance(error, ConnectionRefusedError) or _is_refused(error.__context__)


def _search(request: dict[str, Any]) -> dict[str, Any]:
    # osmnx's public function gives only the first polygon, whatever that is of.
    asked: OrderedDict[str, int | str] = OrderedDict(q=request["search"], format="json")
    asked.update(polygon_geojson=1, dedupe=0, limit=50)
    if request["email"]:
        asked["email"] = request["email"]
    # This waits a second first, and so keeps all who take turns to Nominatim's one a second.
    return {"results": _nominatim._nominatim_request(asked)}


def _statements(request: dict[str, Any], within: str) -> str:
    if "land_uses" in request:
        land = f'wr["landuse"~"^({"|".join(request["land_uses"])})$"]{within}'
        return f'(wr["building"]{within};{land};);out geom qt;'
    return (
        f'way["highway"~"^({"|".join(request["highways"])})$"]{within}->.roads;'
        '(.roads;node(w.roads);relation(bw.roads)["type"~"^restriction"];'
        f'node["place"]["name"]{within};);out;'
    )


def _map_data(request: dict[str, Any]) -> dict[str, Any]:
    # osmnx's public functions return a graph, from which relations and most tags have gone.
    replies = []
    for outline in _overpass._make_overpass_polygon_coord_strs(shapely.from_wkt(request["area"])):
        statements = _statements(request, f'(poly:"{outline}")')
        query = f"{_overpass._make_overpass_settings()};{statements}"
        replies.append(_overpass._overpass_request(OrderedDict(data=query)))
    return {"replies": replies}


def _end_with_the_caller() -> None:
    """A caller that is killed gives up its turn, and this request must not overlap the next."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def main() -> None:
    """Answer the request on the first line of the input, unless the input is closed meanwhile."""
    request = json.loads(sys.stdin.buffer.readline())
    threading.Thread(target=_end_with_the_caller, daemon=True).start()
    # The caller may be suspended, and then cannot end this at the deadline.
    threading.Timer(request["seconds"] + 5, os._exit, [1]).start()
    try:
        print(json.dumps(answer(request)), flush=True)
    except Exception:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)  # At once, lest a cancel come before the caller has noted a refusal.


if __name__ == "__main__":
    main()
