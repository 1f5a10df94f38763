from codecore.analysis.scenarios.altered import altered_by
from codecore.analysis.scenarios.changes import Change
from codecore.zones.automatic import default_zones
from tests.networks import grid_network


def test_a_change_that_changes_nothing_is_a_warning():
    network = grid_network(3)
    close = Change("close", links=("L0",))
    changes = [close, close, Change("growth", 1.1), Change("growth", 1.0)]
    notices = altered_by(changes, network, default_zones(network)).notices
    assert [(it.code, it.partition(":")[0]) for it in notices] == [
        ("change_idle", "Change 2"),
        ("change_idle", "Change 4"),
    ]
