import io

import numpy as np
import shapely

from codecore.pipeline.execution.packing import packed, unpacked


def test_shapes_and_other_objects_come_back_exactly():
    lines = shapely.linestrings(np.random.default_rng(0).normal(size=(50, 3, 2)))
    mixed = np.array([lines[0], None, "text"], dtype=object)
    back, again, others = unpacked(io.BytesIO(packed([lines, lines, mixed])))
    assert (shapely.get_coordinates(back) == shapely.get_coordinates(lines)).all()
    assert again is back
    assert others.tolist() == mixed.tolist()


def test_what_both_sides_have_is_not_sent():
    theirs, ours = np.ones(10_000), np.ones(10_000)
    message = packed({"held": theirs, "equal": theirs[:2].copy()}, [theirs])
    back = unpacked(io.BytesIO(message), [ours])
    assert len(message) < 1000
    assert back["held"] is ours
    assert back["equal"].tolist() == [1, 1]
