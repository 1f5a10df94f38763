"""Every layout of one matrix gives the same trips, and a doubtful one says so."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest

from codecore.core.errors import InputError, Question
from codecore.core.files import InputFile, TableHints
from codecore.core.notices import Level
from codecore.outputs.export.tables import csv_bytes
from codecore.tables import demand
from codecore.tables.demand import read_od_flows, read_od_sample, read_prior
from codecore.tables.matrices import model
from codecore.tables.totals import read_zone_totals

TRIPS = {"1>2": 40, "1>3": 25, "2>1": 8, "2>3": 11, "3>1": 6, "3>2": 30}
PAIRS = "1,2,40\n1,3,25\n2,1,8\n2,3,11\n3,1,6\n3,2,30\n"
SPACED = PAIRS.replace(",", "  ")
BARE = "0,40,25\n8,0,11\n6,30,0\n"
HALVED = "1 2 20\n1 3 12.500\n* note\n2 1 4\n\t2\t3\t5.5\n3 1 3\n3 2 15\n"
NAMES = '* Names\n$NAMES\n1 "Old town"\n2 "4 5"\n3 ""\n'

SETTLED = {
    "named sums": "zone,1,2,3,Out\n1,0,40,25,65\n2,8,0,11,19\n3,6,30,0,36\nIn,14,70,36,120\n",
    "one label": ",1,2,3,Σ\n1,,40,25,65\n2,8,,11,19\n3,6,30,,36\nΣ,14,70,36,\n",
    "no label": ",1,2,3,\n1,0,40,25,65\n2,8,0,11,19\n3,6,30,0,36\n,14,70,36,120\n",
    "row sums": "o;1;2;3;Razem\n1;0;40;25;65\n2;8;0;11;19\n3;6;30;0;36\n",
    "column sums": "o,1,2,3\n1,0,40,25\n2,8,0,11\n3,6,30,0\nKaikki,14,70,36\n",
    "rounded sums": "o,1,2,3,P\n1,0,40,25,66\n2,8,0,11,19\n3,6,30,0,35\nTotal,14,70,36,120\n",
    "names": "zone,place,1,2,3\n1,Mill,0,40,25\n2,Old town,8,0,11\n3,Quay,6,30,0\n",
    "names first": "name,no,1,2,3\nMill,1,0,40,25\nOld town,2,8,0,11\nQuay,3,6,30,0\n",
    "names above": ",,A,B,C\n,,1,2,3\nA,1,0,40,25\nB,2,8,0,11\nC,3,6,30,0\n",
    "names below": "3 x 3,,,1,2,3\n,Name,,A,B,C\n,,Soma,14,70,36\n1,A,65,0,40,25\n"
    "2,B,19,8,0,11\n3,C,36,6,30,0\n",
    "two words": "Origin,Destination,,\n,1,2,3\n1,0,40,25\n2,8,0,11\n3,6,30,0\nSource: us\n",
    "pandas": "destination,3,2,1\norigin,,,\n1,25,40,\n2,11,,8\n3,,30,6\n",
    "floats above": "zone,1.0,2.0,3.0\n1,0,40,25\n2,8,0,11\n3,6,30,0\n",
    "0 in the corner": "0,1,2,3\n1,0,40,25\n2,8,0,11\n3,6,30,0\n",
    "spaced square": "   1  2  3\n1  0 40 25\n2  8  0 11\n3  6 30  0\n",
    "spaced names": 'zone name 1 2 3\n1 "Old town" 0 40,0 25\n2 B 8 0 11\n3 C 6 30 0\n',
    "spaced list": "# AM peak, cars\norigin destination trips\n" + SPACED,
    "empty cells": "from,to,volume\n1,1,\n2,2,NaN\n" + PAIRS,
    "listed sums": "o,d,trips\n" + PAIRS + "1,All,65\n2,All,19\n3,All,36\n",
    "grand total": "o,d,trips\n" + PAIRS + "Alle,,120\n",
    "O": "$O;D3\n* From  to\n7.00 8.00\n* Factor\n2.00\n*\n* An office\n" + HALVED + NAMES,
    "O with a mode": "* made by us\n$OMR;D2\n4\n7.00 8.00\n2\n" + HALVED,
    "O bare": "$ON\n" + SPACED,
    "V": "$VMR\n* mode\n4\n0 24\n0.5\n3\n1 2\n3\n-\n* 1\n0 80\n50\n16 0 22\n12 60 0\n" + NAMES,
    "TNTP": "<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 120.0\n<END OF METADATA>\n~ a : b\n\n"
    "Origin \t1\n 1 : 0.0; 2 :  40.000;\n3:25;\nOrigin 2\n1 : 8; 3 : 11;\nOrigin 3\n1 : 6; 2 : 30",
}
ASSUMED = {
    "no heading": PAIRS,
    "a title": "Morning peak\n" + PAIRS,
    "a year": "Von,Nach,2019\n" + PAIRS,
    "spaced": SPACED,
    "tabs": PAIRS.replace(",", "\t\t"),
    "other headings": "Quelle;Ziel;Fahrten\n" + PAIRS.replace(",", ";"),
    "other trips": "origin,destination,AM peak\n" + PAIRS,
    "bare": BARE,
    "bare and empty": BARE.replace("0,4", ",4").replace(",0", ","),
    "bare with sums": "0,40,25,65\n8,0,11,19\n6,30,0,36\n14,70,36,120\n",
    "bare with row sums": "0,40,25,65\n8,0,11,19\n6,30,0,36\n",
    "ids at the side": "1,0,40,25\n2,8,0,11\n3,6,30,0\n",
    "sums as 999": ",1,2,3,999\n1,0,40,25,65\n2,8,0,11,19\n3,6,30,0,36\n999,14,70,36,120\n",
    "transposed": "To \\ From,1,2,3\n1,0,8,6\n2,40,0,30\n3,25,11,0\n",
    "cut TNTP": SETTLED["TNTP"].replace("120.0", "200"),
}


def file(text, **hints):
    return InputFile("od.txt", text.encode(), TableHints(**hints))


def flows(frame, column="trips"):
    given = frame[frame[column] > 0]
    return dict(zip(given["origin"] + ">" + given["destination"], given[column], strict=True))


def warnings(frame):
    return [it.code for it in frame.attrs["notes"] if it.level == Level.WARNING]


@pytest.mark.parametrize("name", [*SETTLED, *ASSUMED])
def test_every_layout_gives_the_trips_and_warns_only_of_a_guess(name):
    prior = read_prior(file((SETTLED | ASSUMED)[name]))
    assert flows(prior) == TRIPS
    assert bool(warnings(prior)) == (name in ASSUMED)


@pytest.mark.parametrize("name", ["O", "TNTP", "spaced list", "names"])
def test_packing_and_line_ends_change_nothing_and_a_sample_takes_the_same(name):
    data = gzip.compress(SETTLED[name].replace("\n", "\r\n").encode("utf-16"))
    assert flows(read_od_sample(InputFile("od.gz", data)), "seen") == TRIPS


@pytest.mark.parametrize("seed", range(12))
def test_a_pivot_table_is_the_trips_that_it_was_made_from(seed):
    random = np.random.default_rng(seed)
    zones = [["Mill", "Quay", "Fort", "Dale", "Moor"], [*"12345"], ["Z1", "Z2", "G1", "G2"]]
    ends = random.choice(zones[seed % 3], (200, 2))
    trips = pd.DataFrame({"a": ends[:, 0], "b": ends[:, 1], "n": random.integers(1, 9, 200)})
    pivot = trips.pivot_table("n", "a", "b", "sum", margins=seed < 9, margins_name="Всего")
    data = io.BytesIO()
    pivot.to_excel(data) if seed % 2 else pivot.to_csv(data)
    expected = trips.groupby(trips["a"] + ">" + trips["b"])["n"].sum().to_dict()
    assert flows(read_prior(InputFile("od", data.getvalue()))) == expected


@pytest.mark.parametrize(
    ("text", "total"),
    [
        (",A,B,C\nA,,5,5\nB,5,,5\nC,5,5,\n", 30),
        (",1,2,Hub\n1,,5,5\n2,5,,5\nHub,5,5,\n", 30),
        (",1,2,Hub\n1,0,5,5\n2,7,0,7\nHub,1,2,0\n", 27),
        (",1,2,3\n1,1,1,2\n2,1,1,2\n3,2,2,4\n", 16),
        (",4,5,9\n1,1,1,2\n2,3,3,6\n", 16),
        ("o,d,trips\n1,2,100\n1,3,100\n1,Port,200\n", 400),
        ("Von,Nach,Kfz\n1,2,3\n2,3,5\n3,1,7\n", 15),
        ("1,2,3\n2,1,5\n3,1,7\n", 15),
        ("0,3,2,2\n3,0,1,1\n2,1,0,4\n2,1,4,0\n", 26),
    ],
)
def test_trips_that_only_look_like_sums_or_labels_are_kept(text, total):
    assert read_prior(file(text))["trips"].sum() == total


def test_the_user_chooses_among_several_columns():
    two = file("origin,destination,AM,PM\n1,2,5,9\n2,1,7,\n")
    with pytest.raises(Question) as asked:
        read_prior(two)
    assert (asked.value.option, [*asked.value.choices]) == ("prior_matrix", ["AM", "PM"])
    assert flows(read_prior(two, "PM")) == {"1>2": 9}


def test_a_doubtful_decimal_mark_between_spaces_is_asked_about():
    text = "origin destination trips\n1 2 1,500\n2 1 2,250\n"
    with pytest.raises(Question):
        read_prior(file(text))
    assert read_prior(file(text, decimal="comma"))["trips"].tolist() == [1.5, 2.25]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",1,2,\n1,0,5,90\n2,7,0,3\n", "line 2.*not the sum"),
        ("zone 1 2 3\n1 0 40 25\n2 8 11\n3 6 30 0\n", "line 3.*fewer values"),
        ("$E;D2\n7 8\n1\n1 2 3\n", r"format \$E"),
        ("$O\n7 8\n1\n1 2 3\n2 1\n", "line 5"),
        ("$O\n7 8\n1\n1 2 3\n$O\n8 9\n1\n1 2 4\n", "more than one"),
        ("$O\n7 8\nx\n1 2 3\n", "line 3, column 'factor'"),
        ("$O\n7 8\n1e9\n1 2 3e9\n", "line 4.*too many"),
        ("$V\n7 8\n1\n2\n1 2\n0 5\n7\n", "does not fit"),
        ("<NUMBER OF ZONES> 2\nOrigin 1\n2 : ;\n1 : 4;\n", "line 4"),
        ("<NUMBER OF ZONES> 2\n<END OF METADATA>\n1 2 900 1 ;\n", "lists no trips"),
        ("o,d,trips\n1,2,1e300\n", "line 2.*above"),
        ("o,d,trips\n1,2,inf\n", "line 2.*not a number"),
        ("o,d,trips\n1,2,1e-300\n", "no number above 1e-12"),
    ],
)
def test_what_cannot_be_read_is_named(text, message):
    with pytest.raises(InputError, match=message):
        read_prior(file(text))


@pytest.mark.parametrize("name", ["names", "empty cells", "O", "V", "TNTP"])
def test_each_layout_has_the_limit_on_cells(monkeypatch, name):
    monkeypatch.setattr(model, "MOST_CELLS", 5)
    with pytest.raises(InputError, match="limit is 5"):
        read_prior(file(SETTLED[name]))


def test_our_own_files_give_back_ids_that_look_like_formulas():
    ids = {"origin": ["=1+1", "@a"], "destination": ["-2+3", "'tis"]}
    rest = {"zone": ids["origin"], "nodes": ["-1 -2", "+a b"]}
    numbers = dict.fromkeys(("trips", "trips_out", "share"), 1)
    written = InputFile("ours.csv", csv_bytes(pd.DataFrame(ids | rest | numbers)))
    assert b"'=1+1" in written.data
    readers = [read_od_flows, read_od_sample, demand.read_pairs, demand.read_route_sample]
    for read in (*readers, demand.read_paths):
        assert read(written)[[*ids]].to_dict("list") == ids
    assert demand.read_path_values(written, "share")["nodes"].tolist() == rest["nodes"]
    assert read_zone_totals(written)["zone"].tolist() == rest["zone"]
    square = csv_bytes(pd.DataFrame({"": ["=a", "+b"], "=a": [0, 1], "+b": [2, 0]}))
    assert flows(read_prior(InputFile("od.csv", square))) == {"=a>+b": 2, "+b>=a": 1}
