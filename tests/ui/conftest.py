import pytest

from codecore.core.files import InputFile
from codecore.ui.state.session import shared_pool

LINKS = [(1, 2), (2, 1), (2, 3), (3, 2), (3, 4), (4, 3), (1, 4), (4, 1)]


@pytest.fixture(scope="session")
def warm_pool():
    """The pool that the pages use, shared so that the tests wait for one warm-up."""
    yield shared_pool()
    shared_pool.clear()


@pytest.fixture
def ring():
    """Four zones in a ring, with no coordinates and no length unit."""
    head = "<NUMBER OF ZONES> 4\n<NUMBER OF NODES> 4\n<FIRST THRU NODE> 1\n<NUMBER OF LINKS> 8\n"
    columns = (
        "~ init_node term_node capacity length free_flow_time b power speed toll link_type ;\n"
    )
    rows = "".join(f"{tail} {head} 1800 2 {tail} 0.15 4 0 0 1 ;\n" for tail, head in LINKS)
    return InputFile("ring_net.tntp", f"{head}<END OF METADATA>\n{columns}{rows}".encode())


@pytest.fixture
def ring_counts():
    rows = "site_id,from_node,to_node,count\nA,1,2,500\nB,2,3,300\nC,9,1,40\nD,3,4,many\n"
    return InputFile("counts.csv", rows.encode())
