import datetime as dt
import gzip
import random
import zipfile

import pytest

from codecore.core.errors import InputError, Question
from codecore.core.files import InputFile, TableHints
from codecore.tables.demand import read_paths, read_prior
from codecore.tables.formats import decode
from codecore.tables.read import read_table
from codecore.zones.read import read_zones
from tests.networks import grid_network
from tests.tables.forms import FORMS, as_ods, as_xlsx, zipped

ROWS = [["id", "n"], ["a", 5]]


def table(data, expected=(), **hints):
    return read_table(InputFile("t", data, TableHints(**hints)), expected=expected)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(8))
def test_a_table_in_any_container_and_header_reads_back_the_same(form, seed):
    pick = random.Random(f"{form}{seed}")
    kinds = pick.choice([["Cars", "HGV"], [7, 8, 9], ["07:00", "07:15", "07:30", "07:45"]])
    ways = pick.choice([["Northbound", "Southbound"], ["To town", "From town"]])
    names = [f"{way} {kind}" for way in ways for kind in kinds]
    spans = [cell for way in ways for cell in [way] + [""] * (len(kinds) - 1)]
    header = pick.choice(
        [
            [["Site", "Start", *names]],
            [["Site", "Start", *spans], ["", "", *kinds, *kinds]],
            [["", "", *spans], ["Site", "Start", *kinds, *kinds]],
            [["Site", "Start", *(w for w in ways for _ in kinds)], ["Site", "Start", *kinds * 2]],
        ]
    )
    rows = [
        [
            f"{pick.randrange(1000):04}",
            dt.datetime(2024, 1, 1) + dt.timedelta(minutes=15 * pick.randrange(30_000)),
            *(round(pick.uniform(0, 900), pick.choice([0, 3])) for _ in names),
        ]
        for _ in range(pick.randrange(2, 20))
    ]
    title = pick.choice([[], [["Counts 2024"]], [["Survey:", "Spring"], [""]]])
    footer = pick.choice([[], [["Total", "", *(9 for _ in names)]], [[""], ["Source: the city"]]])

    found = table(FORMS[form](title + header + rows + footer), pick.choice([(), ("site", "start")]))

    assert list(found.headings.values()) == ["Site", "Start", *names]
    columns = [found.text("site"), found.times("start"), *map(found.numbers, found.columns[2:])]
    assert [list(row) for row in zip(*columns, strict=True)] == rows
    assert found.lines[0] == len(title + header) + 1


@pytest.mark.parametrize("form", FORMS)
def test_priors_paths_and_zones_come_in_every_form(form):
    def file(*rows):
        return InputFile(f"t.{form}", FORMS[form](rows))

    prior = read_prior(file(["", 1, 2], [1, 0, 1.25], [2, 7, 0]))
    assert prior[["origin", "destination", "trips"]].to_numpy()[1].tolist() == ["1", "2", 1.25]
    paths = read_paths(file(["origin", "destination", "nodes"], [1, 3, "1 2 3"]))
    assert paths["nodes"].tolist() == ["1 2 3"]
    places = file(["zone", "lat", "lon"], ["01", 60.001, 24.001], ["02", 60.005, 24.011])
    assert read_zones(places, grid_network(7)).ids.tolist() == ["01", "02"]


@pytest.mark.parametrize(
    ("text", "headings"),
    [
        (",NB,,SB,,\nid,Car,Bus,Car,Bus,Total", "id,NB Car,NB Bus,SB Car,SB Bus,Total"),
        ("id,Northbound,,Place,,Note\n,Car,Bus,x,y,", "id,Northbound Car,Northbound Bus,x,y,Note"),
        (",,,From,To,\nid,a,b,Node,Node,n", "id,a,b,From Node,To Node,n"),
        ("Direction,Northbound\nid,a,b,c,d,e", "id,a,b,c,d,e"),
        (",,Counts of 2024\nid,a,b,c,d,e", "id,a,b,c,d,e"),
        ("id,a,b,c,d,e\n,1,2,3,4,5", "id,a,b,c,d,e"),
    ],
)
def test_only_a_heading_that_spans_columns_is_joined(text, headings):
    found = table(f"{text}\nA,9,4,7,3,5\nB,8,4,7,3,5\n".encode())
    assert ",".join(found.headings.values()) == headings
    assert found.text("id")[-2:].tolist() == ["A", "B"]


def test_cells_read_as_the_workbook_shows_them():
    def edit(sheet):
        sheet["A2"].number_format = "0000"
        sheet["D2"].number_format = "0.0%"
        sheet.merge_cells("A2:A3")

    rows = [
        ["id", "day", "time", "error", "flag"],
        [7, dt.date(2024, 4, 3), dt.time(8, 15), 0.075, True],
        [None, dt.date(2024, 4, 4), dt.timedelta(hours=24), 12_345_678_901, 1],
    ]
    assert table(as_xlsx(rows, edit)).cells.to_numpy().tolist() == [
        ["0007", "2024-04-03", "08:15", "7.5%", "TRUE"],
        ["0007", "2024-04-04", "24:00", "12345678901", "1"],
    ]


def test_a_stored_number_has_one_reading_and_says_nothing_of_those_typed_as_text():
    data = as_xlsx([["id", "n"], ["a", 1.234], ["b", 2.5], ["c", "5,678"]])
    with pytest.raises(Question, match="line 4"):
        table(data).numbers("n")
    assert table(data, decimal="comma").numbers("n").tolist() == [1.234, 2.5, 5.678]


@pytest.mark.parametrize(
    ("data", "names"),
    [
        (as_xlsx(ROWS, Empty=[], Later=[["id", "n"], ["a", 6]]), ["Data", "Later"]),
        (zipped({"a.csv": "id,n\na,5", "b.csv": "id,n\na,6"}), ["a.csv", "b.csv"]),
    ],
    ids=["workbook", "zip"],
)
def test_the_user_chooses_between_tables(data, names):
    for wrong in (None, "other"):
        with pytest.raises(Question, match=r"\(--sheet\)\.$") as asked:
            table(data, ("id", "n"), sheet=wrong)
        assert (asked.value.option, list(asked.value.choices)) == ("sheet", names)
    assert table(data, sheet=names[1].upper()).numbers("n").tolist() == [6]


def test_a_choice_within_a_choice_is_not_asked_for_ever():
    data = zipped({"a.csv": "id,n", "b.xlsx": as_xlsx(ROWS, Later=ROWS)})
    with pytest.raises(InputError, match="Unpack it"):
        table(data, sheet="b.xlsx")


def test_the_one_sheet_with_known_columns_is_taken_and_named():
    found = table(as_xlsx([["About these counts"]], Counts=ROWS), ("id", "n"))
    assert found.numbers("n").tolist() == [5]
    assert "'Counts'" in found.notes[0]


@pytest.mark.parametrize("form", ["csv.gz", "zip", "xlsx", "xlsx.zip", "ods"])
def test_the_limit_holds_after_unpacking(monkeypatch, form):
    data = FORMS[form](ROWS + [["a" * 100, 5]] * 1500)
    monkeypatch.setattr(decode, "MAX_BYTES", 100_000)
    assert len(data) < 100_000
    with pytest.raises(InputError, match=r"limit of .* when unpacked"):
        table(data)


def test_text_that_a_workbook_stores_once_counts_each_time_it_is_used(monkeypatch):
    monkeypatch.setattr(decode, "MAX_BYTES", 100_000)
    long = ["a" * 10_000, 5]
    for data in (as_xlsx(ROWS + [long] * 20), as_ods([long], repeat=20)):
        with pytest.raises(InputError, match="when unpacked"):
            table(data)


def test_a_far_cell_is_refused_only_if_it_holds_something():
    with pytest.raises(InputError, match="row 1,048,576 and column 16,384"):
        table(as_xlsx(ROWS, lambda sheet: sheet.cell(1_048_576, 16_384, "x")))
    with pytest.raises(InputError, match="limit"):
        table(as_ods(ROWS, repeat=10**9))
    styled = as_xlsx(ROWS, lambda sheet: setattr(sheet["XFD99999"], "number_format", "000"))
    assert len(table(styled)) == 1


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (gzip.compress(b"id,n\na,5\n")[:-5], "cut short"),
        (zipped({"map.png": "x"}), "holds no CSV"),
        (zipped({"t.csv": "a,b"}, zipfile.ZIP_BZIP2), "unusual compression"),
        (zipped({"t.csv": zipped({"t.csv": "a,b"})}), "archive within an archive"),
        (zipped({"xl/workbook.xml": "<"}), "cannot be opened as a workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "cannot be opened as a workbook"),
        (as_xlsx([]), "is empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_container_without_a_sound_table_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        table(data)


@pytest.mark.parametrize("form", FORMS)
def test_a_damaged_container_gives_a_table_or_a_message(form):
    pick, sound, messages = random.Random(0), FORMS[form](ROWS), []
    for _ in range(25):
        data = bytearray(sound)
        data[pick.randrange(len(data))] = pick.randrange(256)
        try:
            table(bytes(data[: pick.choice([None, -3])]))
        except InputError as error:
            messages.append(str(error))
    assert {message[:2] for message in messages} <= {"t ", "t,"}
    assert messages
