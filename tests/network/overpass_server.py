"""A stand-in for Overpass and Nominatim on loopback.

    with overpass_server(reply) as server:
        environment = os.environ | server.environment

`server.script` lists how the next requests fail: an HTTP status, "remark", "empty", "silence",
"trickle", "cut" or "html". Once it is used up, `reply` is served. `server.places` maps a place
name to its (west, south, east, north), or to a list of results. `server.visits` has each request's
time and headers. Each answer takes `server.delay` seconds.
"""

import json
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import osmium
import shapely

TIME_OUT = 'runtime error: Query timed out in "query" at line 1 after 26 seconds.'


class StandIn(ThreadingHTTPServer):
    def __init__(self, reply, places):
        super().__init__(("127.0.0.1", 0), Handler)
        self.reply, self.places = reply, dict(places)
        self.script, self.queries, self.searches = [], [], []
        self.visits, self.retry_after, self.delay = [], "0", 0
        self.closing = threading.Event()
        address = f"http://127.0.0.1:{self.server_port}"
        self.environment = {
            "CODECORE_OVERPASS_URL": f"{address}/api",
            "CODECORE_NOMINATIM_URL": f"{address}/",
            "no_proxy": "127.0.0.1",
        }


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        if url.path != "/search":
            return self.send(404, b"")
        name = parse_qs(url.query)["q"][0]
        self.server.searches.append(name)
        box = self.server.places.get(name)
        return self.answer([place(name, *box)] if isinstance(box, tuple) else box or [])

    def do_POST(self):
        form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        if self.path != "/api/interpreter":
            return self.send(404, b"")
        self.server.queries.append(form["data"][0])
        return self.answer(self.server.reply)

    def answer(self, content):
        server = self.server
        server.visits.append(SimpleNamespace(at=time.time(), path=self.path, headers=self.headers))
        server.closing.wait(server.delay)
        step = self.server.script.pop(0) if self.server.script else None
        if step == "remark":
            content = content | {"elements": content["elements"][:-5], "remark": TIME_OUT}
        elif step == "empty":
            content = {"elements": []}
        body = json.dumps(content).encode()
        if isinstance(step, int):
            self.send(step, b"<html>Not now</html>")
        elif step == "html":
            self.send(200, b"<html>Sign in to this network</html>")
        elif step == "cut":
            self.send(200, body[: len(body) // 2], length=len(body))
        elif step == "silence":
            self.server.closing.wait()
        elif step == "trickle":
            self.send(200, b"", length=10**6)
            with suppress(OSError):
                while not self.server.closing.wait(0.1):
                    self.wfile.write(b" ")
        else:
            self.send(200, body)

    def send(self, status, body, length=None):
        self.send_response(status)
        self.send_header("Content-Length", str(length or len(body)))
        self.send_header("Retry-After", self.server.retry_after)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def place(name, west, south, east, north):
    return {
        "display_name": f"{name}, Earth",
        "importance": 0.5,
        "lat": str((south + north) / 2),
        "lon": str((west + east) / 2),
        "boundingbox": [str(edge) for edge in (south, north, west, east)],
        "geojson": shapely.geometry.mapping(shapely.box(west, south, east, north)),
    }


def result(name, number, tag, box, importance=0.5, *, is_point=False):
    """Return a search's result with its tag, such as `place=town`."""
    found = place(name, *box)
    group, kind = tag.split("=")
    found |= {"display_name": name, "class": group, "type": kind, "importance": importance}
    if is_point:
        found["geojson"] = shapely.geometry.mapping(shapely.box(*box).centroid)
    return found | {"osm_type": "node" if is_point else "relation", "osm_id": number}


def reply_from(path):
    """Return an OSM file as Overpass would send it, less the nodes that the file lacks."""
    elements, nodes = [], set()
    for item in osmium.FileProcessor(path):
        element = {"id": item.id, "tags": dict(item.tags)}
        if item.is_node():
            nodes.add(item.id)
            element |= {"type": "node", "lon": item.lon, "lat": item.lat}
        elif item.is_way():
            element |= {"type": "way", "nodes": [n.ref for n in item.nodes if n.ref in nodes]}
        else:
            kinds = {"n": "node", "w": "way", "r": "relation"}
            members = [{"type": kinds[m.type], "ref": m.ref, "role": m.role} for m in item.members]
            element |= {"type": "relation", "members": members}
        elements.append(element)
    return {"elements": elements}


@contextmanager
def overpass_server(reply, *, places=()):
    """Serve `reply`, an Overpass reply as a dict, whatever area is asked for."""
    with StandIn(reply, places) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
