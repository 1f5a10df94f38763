"""A script that makes one request through osmnx: JSON on standard input, JSON on standard output.

It has a process to itself because osmnx's settings are process-wide, osmnx replaces
`socket.getaddrinfo`, and only a process can be stopped at a deadline. It imports nothing from
this package, so that it runs however the package was found.
"""

import json
import os
import sys
import threading
import time
from collections import OrderedDict
from typing import Any

import osmnx
import requests
import shapely
from osmnx import _overpass
from osmnx._errors import InsufficientResponseError

_RETRY_PAUSES = (10.0, 20.0)
_BUSY = (429, 502, 503, 504)


def answer(request: dict[str, Any]) -> dict[str, Any]:
    """Return the `place` or the `replies` asked for, or else an `error` worded for a user."""
    settings, deadline = osmnx.settings, time.monotonic() + request["seconds"]
    settings.doh_url_template = None
    settings.use_cache = False
    # Asking for the server's status first can cost a minute, and mirrors do not offer it.
    settings.overpass_rate_limit = False
    settings.overpass_url = settings.nominatim_url = request["url"]
    settings.requests_timeout = int(request["seconds"]) + 1
    settings.http_user_agent = f"codecore, through {settings.http_user_agent}"
    # Left to itself, osmnx retries 429 and 504 for ever.
    settings.requests_kwargs = {"hooks": {"response": lambda reply, **_: reply.raise_for_status()}}
    tries = 0
    while True:
        tries += 1
        try:
            return _place(request["place"]) if "place" in request else _map_data(request)
        except requests.HTTPError as error:
            if error.response is None:
                raise
            status, pause = error.response.status_code, _pause(error.response, tries)
            if status not in _BUSY:
                return {"error": f"refused the request (HTTP {status})"}
            if pause is None or time.monotonic() + pause >= deadline:
                asked = "once" if tries == 1 else f"{tries} times"
                return {"error": f"is too busy (HTTP {status}, asked {asked})"}
            time.sleep(pause)
        except requests.exceptions.ChunkedEncodingError:
            return {"error": "broke off its reply"}
        except requests.RequestException:
            return {"error": "cannot be reached; this computer may be offline or behind a firewall"}
        except (ValueError, KeyError):
            return {"error": "sent a reply that is cut short or is not map data"}


def _pause(response: requests.Response, tries: int) -> float | None:
    if tries > len(_RETRY_PAUSES):
        return None
    asked = response.headers.get("Retry-After", "")
    return float(asked) if asked.isdecimal() else _RETRY_PAUSES[tries - 1]


def _place(query: str) -> dict[str, Any]:
    try:
        found = osmnx.geocode_to_gdf(query).iloc[0]
    except TypeError:
        return {"place": None}
    except InsufficientResponseError as error:
        if "0 results" in str(error):
            return {"place": None}
        raise
    return {"place": str(found.get("display_name", query)), "outline": found.geometry.wkt}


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


def main() -> None:
    """Answer one request, and do not outlive its deadline even if the caller has gone."""
    request = json.load(sys.stdin)
    watchdog = threading.Timer(request["seconds"] + 5, os._exit, [1])
    watchdog.daemon = True
    watchdog.start()
    sys.stdout.write(json.dumps(answer(request)))


if __name__ == "__main__":
    main()
