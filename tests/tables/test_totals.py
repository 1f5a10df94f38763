import numpy as np
import pytest

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.tables.totals import read_zone_totals


def read(text):
    return read_zone_totals(InputFile("totals.csv", text.encode()))


@pytest.mark.parametrize(
    "text",
    [
        "zone,name,trips_out,trips_in,error\n01,A,1200.5,,0.2\n2,B,0,30,\n",
        "Trip ends\n\nTAZ;Attractions;Productions;Error\n01;-;1.200,5;20%\n2;30;0;\nTotal;30;1;\n",
    ],
)
def test_totals_are_read_with_gaps(text):
    totals = read(text)
    assert totals["zone"].tolist() == ["01", "2"]
    np.testing.assert_equal(
        totals[["trips_out", "trips_in", "error"]].to_numpy(),
        [[1200.5, np.nan, 0.2], [0, 30, np.nan]],
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("zone,trips\n1,5\n", "no column 'trips_out' or 'trips_in'"),
        ("zone,trips_out,trips_in\n1,,\n", "no totals"),
        ("zone,trips_in\n1,-5\n", "line 2.*below 0"),
        ("zone,trips_in,error\n1,5,10\n", "line 2.*not a relative error"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
