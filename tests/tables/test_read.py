import csv
import io
import random

import numpy as np
import pandas as pd
import pytest

from codecore.core.errors import InputError
from codecore.core.files import InputFile, open_input
from codecore.tables.formats import decode, grid
from codecore.tables.read import read_table


def table(text, encoding="utf-8", **options):
    return read_table(InputFile("t.csv", text.encode(encoding)), **options)


@pytest.mark.parametrize("seed", range(60))
def test_a_table_written_in_any_form_reads_back_the_same(seed):
    pick = random.Random(seed)
    names = ["Müllerstraße", "Rue de l'Église", "A; B", "C, D", 'The "Mall"', "Two\nlines", "NA"]
    rows = [
        (f"{pick.randrange(1000):04}", pick.choice(names), round(pick.uniform(0, 30_000), 2))
        for _ in range(pick.randrange(3, 30))
    ]
    mark, group = pick.choice([(".", ""), (".", ","), (",", "."), (",", "\xa0"), (".", "'")])
    text = io.StringIO()
    out = csv.writer(
        text, delimiter=pick.choice(",;\t|"), lineterminator=pick.choice(["\n", "\r\n"])
    )
    out.writerows(pick.choice([[], [["Counts, 2024"], []], [["Made by:", "us"], ["", "", ""]]]))
    out.writerow(pick.choice([["site_id", "street", "count"], [" Site ID", "STREET ", "Count"]]))
    for site, street, count in rows:
        written = f"{count:,.2f}".translate({ord(","): group, ord("."): mark})
        out.writerows([[site, street, written]] + [[]] * (pick.random() < 0.1))
    out.writerows(pick.choice([[], [["Total", "", "99"]], [[], ["Source: the city"]]]))
    encoding = pick.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])

    found = table(text.getvalue(), encoding)

    assert found.columns == ("site_id", "street", "count")
    assert [
        *zip(found.text("site_id"), found.text("street"), found.numbers("count"), strict=True)
    ] == rows


@pytest.mark.parametrize(
    ("street", "encoding"),
    [
        ("Müllerstraße Höhe", "cp1252"),
        ("Müllerstraße Höhe", "cp850"),
        ("Müllerstraße Höhe", "mac_roman"),
        ("Świętokrzyska Łąka", "cp1250"),
        ("Ленинградский проспект и Тверская улица", "cp1251"),
    ],
)
def test_a_code_page_is_inferred_and_named(street, encoding):
    found = table(f"id,street\n1,{street}\n", encoding)
    assert found.text("street")[0] == street
    assert encoding in found.notes[0]


def test_lines_are_the_files_own_and_those_left_out_are_named():
    found = table('Title\n\nid,name,n\n1,"a\nb",5\n\nid,name,n\n2,c,x\nTotal,,5\nEnd of report\n')
    assert found.lines.tolist() == [4, 8]
    assert [note.split()[2] for note in found.notes] == ["1", "7", "9", "10"]
    with pytest.raises(InputError, match=r"t\.csv, line 8, column 'n': 'x' is not a number"):
        found.numbers("n")


def test_rows_that_only_resemble_totals_or_footers_are_kept():
    found = table("id,street,n\nTotal,High Street,5\n#7,Low Street,\nS9,,\n")
    assert found.text("id").tolist() == ["Total", "#7", "S9"]


def test_expected_names_find_the_header_below_a_row_of_group_headings():
    found = table("Where,Where,What\nlat,lon,count\n1,2,3\n", expected=["lat", "count"])
    assert found.columns == ("lat", "lon", "count")


def test_a_row_of_units_is_left_out():
    found = table("id,n\n,veh/h\na,5\n")
    assert found.numbers("n").tolist() == [5]
    assert "line 2 left out as units" in found.notes[0]


def test_one_stray_byte_does_not_spoil_a_utf8_file():
    found = read_table(InputFile("t.csv", "id,name\n1,Müllerstraße\n2,".encode() + b"\xe9\n"))
    assert found.text("name")[0] == "Müllerstraße"
    assert "line 3" in found.notes[0]


def test_excel_habits_are_undone():
    found = table('sep=;\nSiteID;n;\n="007";1;\n')
    assert (found.text(found.require("site_id"))[0], found.lines[0]) == ("007", 3)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("n;x\n1,234;a\n5,5;b\n", 1.234),
        ("n;x\n1,234;a\n1,000,000;b\n", 1234),
        ("n;x\n1.234;52,51\n", 1234),
        ('n,x\n"1,234",52.51\n', 1234),
        ("n,x\n1.234,a\n", 1.234),
        ("n;x\n1,5E+03;a\n", 1500),
        ("n;x\n１５;a\n", 15),
    ],
)
def test_the_rest_of_the_file_settles_a_number(text, value):
    assert table(text).numbers("n")[0] == value


def test_missing_numbers_are_not_zero():
    found = table("id,n\na,\nb,N/A\nc,0\n")
    np.testing.assert_array_equal(found.numbers("n"), [np.nan, np.nan, 0])
    with pytest.raises(InputError, match=r"line 2.*empty cell"):
        found.numbers("n", required=True)


@pytest.mark.parametrize(
    "cells",
    [
        ("2024-04-03T08:00:00+02:00", "2024-12-01T08:00:00+01:00"),
        ("03/04/2024 08:00", "13/04/2024 08:00"),
        ("4/3/24 8:00 AM", "4/13/24 8:00 PM"),
        ("03.04.2024 08:00", ""),
        ("3 April 2024 08:00", ""),
        ("45385.3333333333", ""),
    ],
)
def test_dates_are_read_on_the_local_clock(cells):
    found = table("id,at\n" + "".join(f"a,{cell}\n" for cell in cells))
    assert found.times("at")[0] == pd.Timestamp(2024, 4, 3, 8)


@pytest.mark.parametrize(
    ("text", "accessor", "message"),
    [
        ("n;x\n7;a\n1,234;b\n", "numbers", r"line 3.*could be 1234 or 1\.234"),
        ("n;x\n1.234;b\n", "numbers", r"could be 1\.234 or 1234"),
        ("n;x\ninf;b\n", "numbers", "not a number"),
        ("n,x\n03/04/2024,a\n", "times", "day or the month first"),
        ("n,x\n08:00,a\n", "times", "not a date"),
        ("n,N\n1,2\n", "find", "2 columns named"),
        ("a,b\n1,2\n", "require", "no column 'n'.*'a', 'b'"),
    ],
)
def test_a_column_that_cannot_be_read_is_refused(text, accessor, message):
    with pytest.raises(InputError, match=message):
        getattr(table(text), accessor)("n")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "is empty"),
        (b",,\n,,\n", "only empty cells"),
        (b"PK\x03\x04abc", "workbook"),
        (b"<!DOCTYPE html><p>", "HTML"),
        (bytes(range(256)), "binary"),
        (b'a,b\n1,2\n3,"4\n5,6\n', "line 3: a quotation mark"),
        (b"a,b\n" + b"1,2\n" * 300 + b"1,2,345\n", "line 302: the row has more cells"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_table_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        read_table(InputFile("t.csv", data))


@pytest.mark.parametrize(
    ("module", "limit"),
    [(decode, "MAX_BYTES"), (grid, "MAX_ROWS"), (grid, "MAX_COLUMNS"), (grid, "MAX_CELLS")],
)
def test_size_limits(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(InputError, match="limit"):
        table("a,b,c\n1,2,3\n4,5,6\n")


def test_damaged_files_give_a_table_or_a_message():
    pick = random.Random(0)
    for _ in range(150):
        data = bytes(pick.choices(b'ab1,,;\t"\n\n\r .#\xe4', k=pick.randrange(40)))
        try:
            found = read_table(InputFile("t.csv", data))
        except InputError as error:
            message = str(error)
        else:
            message = found.name
            assert (np.diff(found.lines) > 0).all()
        assert message.startswith("t.csv")


@pytest.mark.parametrize(
    ("name", "column", "rows", "total"),
    [
        ("dft_rawcount_bristol_2023", "all motor vehicles", 936, 731_639),
        ("chicago_average_daily_traffic_counts", "TotalPassingVehicleVolume", 1279, 24_897_400),
        ("helsinki_hki_liikennemaarat", "autot", 4258, 1_468_659),
    ],
)
def test_published_files(shared, name, column, rows, total):
    found = read_table(open_input(shared / "files" / f"{name}.csv"))
    assert (len(found), found.numbers(found.require(column)).sum()) == (rows, total)
