"""A made-up street map of any size, with zones and counts."""

from pathlib import Path

import numpy as np
import pandas as pd

_STEP = 0.0012
"""Degrees between streets: about 130 m, on the equator."""
_COUNTS = {"primary": 1100, "secondary": 600, "residential": 60}


def write_city(folder: Path, links: int, zones: int, counts: int) -> list[str]:
    """Write a bent grid of about this many links, and return the flags that name its files."""
    rng, side = np.random.default_rng(0), round(np.sqrt(links / 4) + 0.5)
    ids = 1 + np.arange(side * side).reshape(side, side)
    lat, lon = _STEP * (np.mgrid[:side, :side] + rng.uniform(-0.15, 0.15, (2, side, side)))
    lines = [
        f'<node id="{node}" lat="{y:.7f}" lon="{x:.7f}"/>'
        for node, y, x in zip(ids.ravel(), lat.ravel(), lon.ravel(), strict=True)
    ]
    sites = []
    for way, nodes in enumerate([*ids, *ids.T]):
        kind = (
            "primary"
            if way % side % 16 == 4
            else "secondary"
            if way % side % 4 == 0
            else "residential"
        )
        tags = f'<tag k="highway" v="{kind}"/><tag k="name" v="Street {way}"/>'
        members = "".join(f'<nd ref="{node}"/>' for node in nodes)
        lines.append(f'<way id="{way + 1}">{members}{tags}</way>')
        usual = _COUNTS[kind] * rng.lognormal(0, 0.3)
        ends = np.column_stack([nodes[1:-2], nodes[2:-1]])
        sites += [(a, b, usual) for a, b in (*ends, *ends[:, ::-1])]
    (folder / "city.osm").write_text('<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>")

    table = pd.DataFrame(sites, columns=["from_node", "to_node", "count"])
    chosen = rng.choice(len(table), counts, replace=False, p=table["count"] / table["count"].sum())
    table = table.iloc[chosen].assign(site_id=range(counts))
    table["count"] = (table["count"] * rng.lognormal(0, 0.1, counts)).round()
    table.to_csv(folder / "counts.csv", index=False)
    at = rng.choice(side * side, zones, replace=False)
    places = pd.DataFrame({"zone_id": range(zones), "lat": lat.flat[at], "lon": lon.flat[at]})
    places.to_csv(folder / "zones.csv", index=False)
    named = {"network": "city.osm", "counts": "counts.csv", "zones": "zones.csv"}
    return [f"--{flag}={folder / name}" for flag, name in named.items()]
