import pandas as pd
import pytest

from codecore.core.errors import InputError
from codecore.core.files import InputFile, open_input
from codecore.counts.cleaning.combine import combine_rows
from codecore.counts.directions import standard_direction
from codecore.counts.reading.read import read_counts
from codecore.counts.statements import HOW_READ


def counts(text, **options):
    return read_counts(InputFile("counts.csv", text.encode()), **options)


@pytest.mark.parametrize(
    ("expected", "spellings"),
    [
        ("N", ["n", "NB", "N/B", "Northbound", "North Bound", "Nord"]),
        ("SW", ["south-west", "SWB", "Southwestbound"]),
        ("135°", ["135", "135.0", "135 deg"]),
        ("both", ["C", "Both", "two-way", "N/S", "EB+WB"]),
        (None, ["inbound", "400", "B", "O"]),
    ],
)
def test_directions(expected, spellings):
    assert {standard_direction(text) for text in spellings} == {expected}


def test_synonyms_and_a_european_layout():
    found = counts(
        "Station;Road Name;Latitude;Longitude;Dir;Volume;Error\n007;A1;52,5516;13,354;WB;1.156;8%\n"
    )
    columns = ["site_id", "street", "lat", "lon", "direction", "count", "error", "hours"]
    assert found.rows.loc[0, columns].tolist() == ["007", "A1", 52.5516, 13.354, "W", 1156, 0.08, 1]


def test_every_row_stays_with_its_reason():
    found = counts(
        "site_id,lat,lon,direction,count\n"
        "a,60,24,N,0\nb,60,24,N,\nc,60,24,N,-1\nd,60,24,N,many\ne,0,0,N,5\nf,60,24,up,5\n"
    )
    assert found.rows["status"].tolist() == [
        *("used", "no count", "invalid", "invalid", "no location", "unknown direction")
    ]
    for row, words in enumerate(["not a zero", "negative", "'many'", "position", "'up'"], start=1):
        assert words in found.rows["reason"][row]
    assert any("lines 4 and 5 not used" in note for note in found.notes)


def test_projected_coordinates_need_a_crs():
    text = "site_id,easting,northing,count\n1041,394400,809000,7856\n"
    with pytest.raises(InputError, match="--crs"):
        counts(text)
    with pytest.raises(InputError, match="not known"):
        counts(text, crs="nonsense")
    position = counts(text, crs="EPSG:27700").rows.loc[0, ["lat", "lon"]]
    assert position.tolist() == pytest.approx([57.1718, -2.0942], abs=1e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("site_id,lat,lon\na,1,2\n", "no column 'count'"),
        ("site_id,count\na,1\n", "does not say where"),
        ("site_id,lat,count\na,1,1\n", "no column 'lon'"),
        ("site_id,link_id,count\n", "no rows"),
        ("site_id,link_id,count\na,1,\n", "no row that can be used"),
        ("site_id,lat,lon,direction,count\na,60,24,1,5\nb,60,25,2,5\n", "code, not a bearing"),
        ("site_id,link_id,count,error\na,1,5,10\n", "line 2.*relative error"),
        ("site_id,link_id,count,hours\na,1,5,0\n", "line 2.*length of time"),
    ],
)
def test_faults_of_the_whole_file_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        counts(text)


def test_daily_flows_given_as_hourly_raise_a_warning():
    text = "site_id,link_id,count\na,1,40000\n"
    assert "--hours 24" in counts(text).notes[0]
    assert {each.code for each in counts(text, hours=24).notes} == {HOW_READ}


@pytest.mark.parametrize("times", [("08:00", "08:15"), ("800", "815"), ("8 am", "8:15 AM")])
def test_quarter_hours_are_noticed(times):
    found = counts("link_id,date,time,count\n" + "".join(f"1,2024-04-03,{t},9\n" for t in times))
    assert found.rows["start"][1] == pd.Timestamp(2024, 4, 3, 8, 15)
    assert found.rows["hours"].tolist() == [0.25, 0.25]
    assert "15 minutes" in found.statements[2].text


def test_repeats_average_and_an_empty_cell_is_left_out():
    combined = combine_rows(
        counts(
            "site_id,lat,lon,direction,count\n"
            "a,60,24,N,\na,60,24,S,7\na,60,24,NB,100\na,60.00001,24,N,200\nb,60,24,N,\n"
            "a,60.1,24,N,9\n"
        )
    )
    assert combined.sites["count"].fillna(-1).tolist() == [150, 7, -1, 9]
    assert combined.sites["status"].tolist() == ["used", "used", "no count", "used"]
    assert "averaged" in combined.notes[0]
    assert "more than one location" in combined.notes[1]
    assert "vehicles an hour" in combined.notes[2]


def test_counts_of_different_lengths_become_hourly_flows():
    combined = combine_rows(counts("link_id,hours,count\n1,0.5,100\n1,1.5,500\n2,24,2400\n"))
    assert (combined.hours, combined.sites["count"].tolist()) == (1, [300, 100])


def test_a_week_of_hours_averages_as_pandas_does(shared):
    path = shared / "cases" / "berlin" / "hourly_week.csv"
    expected = pd.read_csv(path).groupby("site_id")["count"].mean()
    sites = combine_rows(read_counts(open_input(path), keep_flagged=True)).sites
    assert sites.set_index("site_id")["count"].to_dict() == pytest.approx(expected.to_dict())
