import pytest

from codecore.core.errors import InputError
from codecore.core.files import InputFile
from codecore.tables.demand import (
    read_od_flows,
    read_od_sample,
    read_pairs,
    read_path_values,
    read_paths,
    read_prior,
    read_route_sample,
)


def file(text):
    return InputFile("od.csv", text.encode())


@pytest.mark.parametrize(
    "text",
    [
        "origin,destination,trips\n01,2,1.5\n2,01,3\n",
        "O Zone ID;D Zone ID;Volume\n01;2;1,5\n2;01;3\nTotal;;4,5\n",
        ",01,2\n01,,1.5\n2,3,\n",
        "AM peak\n\nFrom/To;01;2;Total\n01;-;1,5;1,5\n2;3;-;3\nTotal;3;1,5;4,5\n",
    ],
)
def test_long_tables_and_matrices_give_the_same_flows(text):
    flows = read_od_flows(file(text))
    assert flows[["origin", "destination", "trips"]].to_numpy().tolist() == [
        ["01", "2", 1.5],
        ["2", "01", 3],
    ]


def test_pairs_keep_their_file_and_line():
    assert read_pairs(file("origin,destination\n\n a ,b\n")).to_dict("records") == [
        {"origin": "a", "destination": "b", "file": "od.csv", "row": 3}
    ]


def test_paths_have_single_spaces_and_a_weight_only_if_given():
    text = "origin,destination,nodes,weight\n1,3,1  2;3,0.1\n"
    assert read_paths(file(text)).loc[0, ["nodes", "weight"]].tolist() == ["1 2 3", 0.1]
    assert "weight" not in read_paths(file(text.replace("0.1", "")))
    assert read_path_values(file(text.replace("weight", "Share")), "share")["share"][0] == 0.1


@pytest.mark.parametrize(
    "text",
    [
        "origin,destination\n1,2\n2,1\n1,2\n",
        "From;To;Number seen\n1;2;2\n2;1;1\n",
        ",1,2\n1,,2\n2,1,\n",
    ],
)
def test_a_sample_is_a_row_for_each_vehicle_or_has_the_number_seen(text):
    seen = read_od_sample(file(text)).groupby(["origin", "destination"])["seen"].sum()
    assert seen.to_dict() == {("1", "2"): 2, ("2", "1"): 1}


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_od_flows, "origin,destination,trips\n", "no rows"),
        (read_od_flows, "origin,destination,trips\n1,2,-3\n", "line 2.*below 0"),
        (read_prior, "origin,destination,trips\n1,2,\n", "no number above 0"),
        (read_od_flows, "a,b,c\n1,2,3\n", "no column 'origin'"),
        (read_od_flows, ",1,2\n1,0,x\n2,1,0\n", "line 2.*'x'"),
        (read_od_flows, ",1,2\n1,0,5\n2,1,0\n2,1,0\n", "line 4.*two rows"),
        (read_pairs, "origin,destination\n1,2\n,2\n", "line 3.*needs a value"),
        (read_paths, "origin,destination,nodes\n1,2,1\n", "not a path"),
        (read_prior, ",1,2\n1,-,-\n2,-,-\n", "no number above 0"),
        (read_route_sample, "origin,destination,nodes,seen\n1,2,1 2,\n", "line 2.*empty cell"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(file(text))
