import pytest

from codecore.analysis.bounds.settings import BoundSettings
from codecore.estimation.settings import EstimateSettings
from codecore.pipeline.inputs import Inputs, Upload
from codecore.ui.state.workspace import Workspace
from tests.ui.test_pages import figures, opened, press, said, settled


@pytest.fixture
def app(warm_pool, ring, ring_counts):
    inputs = Inputs(
        source=Upload((ring,)),
        counts_file=ring_counts,
        settings=EstimateSettings(noise=0),
        bounds=BoundSettings(largest=0),
    )
    return press(opened("bounds", Workspace(warm_pool, inputs)), "Find the bounds")


def test_the_totals_have_no_upper_limit_until_one_is_assumed(app):
    assert figures(app) == {"Trips an hour": "500 or more"}
    assert "hold for the given paths and count error" in said(app.caption)
    assert "under your assumption" not in said(app.markdown)
    settled(app.checkbox(key="bounds-assume_capacity").check())
    assert figures(app) == {"Trips an hour": "500 or more"}
    assert "At most" in said(app.markdown)


def test_a_pair_or_a_link_is_bounded_on_demand(app):
    settled(app.selectbox(key="bounded_pair_origin").select_index(0))
    assert "for this pair" not in said(app.markdown)
    assert "**0 to 500** veh/h for this pair" in said(press(app, "Bound this pair").markdown)
    settled(app.selectbox(key="bounded_link").select_index(0))
    assert "**500** veh/h for this link" in said(press(app, "Bound this link").markdown)
