import json

from tests.network.test_lines import line

KEEP_MESSAGES = """window.sent = [];
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (data) {
    const copy = data.slice();
    window.sent.push(() => send.call(this, copy));
    send.call(this, data);
};"""


def test_a_layers_caution_is_answered_on_the_page_and_not_carried_to_the_next_file(tab, tmp_path):
    ring = [(0, 0), (3, 0), (3, 3), (0, 3), (0, 0)]
    for name, count in (("ring", 4), ("bend", 3)):
        features = [line(*ring[at : at + 2]) for at in range(count)]
        text = json.dumps({"type": "FeatureCollection", "features": features})
        (tmp_path / f"{name}.geojson").write_text(text)
    # Scrolling to a list of choices would close it again.
    tab.page.set_viewport_size({"width": 1440, "height": 1500})
    tab.page.add_init_script(KEEP_MESSAGES)
    tab.open("network")
    tab.way("Upload")
    tab.upload("network_files", tmp_path / "ring.geojson")
    tab.see_figure("Links", 8)
    choice = tab.page.evaluate("window.sent.length")
    tab.choose("Lines with no direction are", "One-way")
    tab.see_figure("Links", 4)
    tab.upload("network_files", tmp_path / "bend.geojson")
    tab.see_figure("Links", 6)
    # A slow browser's poll arrives late, with the values of widgets that have gone.
    tab.page.evaluate("at => window.sent[at]()", choice)
    tab.outwait_the_map()
    assert tab.figure("Links") == 6
