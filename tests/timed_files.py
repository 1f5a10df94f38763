"""The paper's four-node example through the day, as the files that a user would give."""

import numpy as np
import pandas as pd

from codecore.cli import main
from tests.studies import EXAMPLE_1, TRUTH, example_files, link_flow


def levels(slices):
    """The demand of each slice, over the example's."""
    return 1 + np.arange(slices) % 7 / 4


def timed_files(folder, slices=5, minutes=60, counted=EXAMPLE_1, change=lambda counts: counts):
    """Write the files, and return them as options."""
    files = example_files(folder)
    starts = pd.date_range("2024-03-04", periods=slices, freq=f"{minutes}min")
    rows = [
        (f"S{link}", link, start, minutes, link_flow(link, TRUTH * level))
        for start, level in zip(starts, levels(slices), strict=True)
        for link in counted
    ]
    counts = pd.DataFrame(rows, columns=["site_id", "link_id", "start", "minutes", "count"])
    change(counts).to_csv(files["counts"], index=False)
    return files | {"lags": "off", "length_unit": "km"}


def run(out, **options):
    """Return the exit status of `estimate --dynamic`."""
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    return main(["estimate", "--dynamic", "--no-holdout", "--out", str(out), *flags])


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}
