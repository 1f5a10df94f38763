import numpy as np
import pytest

from tests.browser.test_explore import click_at
from tests.studies import demo_study


def test_changes_are_made_by_clicks_on_the_map(tab):
    network = demo_study().network
    links, lonlat = network.links, network.nodes.lonlat
    street = np.where(links.names == "Bulevardi", links.length, 0).argmax()
    tab.run_the_demo()
    tab.go_to("Scenarios")
    click_at(tab.drawn_map(), links.geometry[street].interpolate(0.5, normalized=True).coords[0])
    tab.see("Bulevardi, both directions")
    tab.click("Add the change")
    assert tab.figure("Trips moved") > 0
    tab.drawn_map().get_by_text("closed, changed or new").wait_for()

    tab.choose("Next change", "Draw a new road")
    for node, prompt in ((links.tail[street], "road ends"), (links.head[street], "road begins")):
        # Beside the junction, where there is no street to hit.
        click_at(tab.drawn_map(), lonlat[node] + [0, 0.00005])
        tab.see(prompt)
    tab.click("Add the change")
    tab.see("A new road from")
    table = tab.downloaded("link_changes.csv").set_index("link_id")
    closed = table[table["closed"]]
    assert set(closed.index) == set(links.ids[[street, links.reverse[street]]])
    assert table.loc[["new-1", "new-1-back"], "scenario"].sum() == pytest.approx(
        closed["base"].sum(), rel=0.4
    )
