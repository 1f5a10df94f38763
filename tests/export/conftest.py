import pytest

from tests.export import results


@pytest.fixture(params=["demo", "awkward", "unplaced"])
def result(request):
    return getattr(results, request.param)()
