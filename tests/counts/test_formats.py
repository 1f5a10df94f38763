"""Counts and site lists in GIS files, SUMO's XML and reports, and places in other notations."""

import datetime as dt
import gzip
import io
import os
import re
import shutil

import geopandas
import numpy as np
import pytest
import shapely
import xlsxwriter

from codecore.core.errors import CodeError, InputError, Question
from codecore.core.files import InputFile, open_input
from codecore.counts.reading.preview import preview_counts
from codecore.counts.settings import CountSettings
from tests.counts.files import crossroads, file_of, flows, geojson, hours, matched, read, warned


def layer_file(folder, suffix, **fields):
    shapes = [shapely.Point(-1.25, 51.75), shapely.LineString([(-1.26, 51.7), (-1.26, 51.72)])]
    shapes = [shapes[0], shapes[1].centroid] if suffix == "shp" else shapes
    frame = geopandas.GeoDataFrame(fields, geometry=shapes, crs=4326).to_crs(27700)
    (inner := folder / "layer").mkdir()
    frame.to_file(path := inner / f"counts.{suffix}")
    return open_input(shutil.make_archive(folder / "c", "zip", inner) if suffix == "shp" else path)


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp"])
@pytest.mark.parametrize("is_list", [False, True])
def test_gis_files_of_counts_and_of_sites(tmp_path, suffix, is_list):
    file = layer_file(
        tmp_path, suffix, ident=["K1", "K2"], **({} if is_list else {"aadt": [47, 2.5]})
    )
    rows = (read("KENNUNG,aadt\nK1,47\nK2,2.5\n", file) if is_list else read(file)).rows
    assert rows[["site_id", "count", "hours"]].to_numpy().tolist() == [
        ["K1", 47, 24],
        ["K2", 2.5, 24],
    ]
    assert rows[["lon", "lat"]].to_numpy() == pytest.approx(
        np.array([[-1.25, 51.75], [-1.26, 51.71]]), abs=1e-5
    )


def test_a_web_address_is_no_link_id_and_cyclists_are_no_traffic():
    fields = {"link": "https://example.org/1.pdf", "aadt_biler": 4700, "aadt_cykler": 900}
    assert flows(geojson(("Point", [10, 50], fields)), "link_id") == [["", 4700]]


SUMO = """<?xml version="1.0"?><!-- made by hand --><data>
<interval id="a" begin="0.00" end="900.00">{}</interval>
<interval id="a" begin="0:15:00" end="0:30:00">{}</interval></data>"""


def test_sumo_edges_and_lanes():
    lanes = '<edge id="b"><lane id="b_0" entered="{}"/><lane id="b_1" entered="5"/></edge>'
    text = SUMO.format(
        *(f'<edge id="a" entered="{n}" left="1"/>' + lanes.format(n) for n in (20, 40))
    )
    assert (flows(text, "link_id"), hours(text)) == ([["a", 30], ["b", 35]], [0.25])
    assert flows(gzip.compress(text.encode()), times=(0.25, 0.5)) == [40, 45]


def test_sumo_loops_are_placed_by_their_own_file_and_added():
    loops = "".join(f'<inductionLoop id="d{n}" lane="a_{n}" pos="5"/>' for n in (0, 1))
    output = "".join(
        f'<interval begin="0" end="300" id="d{n}" nVehContrib="2{n}"/>' for n in (0, 1)
    )
    found = flows(
        f"<detector>{output}</detector>", "link_id", locations=f"<additional>{loops}</additional>"
    )
    assert found == [["a", 41]]


def test_sumo_turns():
    ids = (network := crossroads()).links.ids
    turn = f'<edgeRelation from="{ids[0]}" to="{ids[5]}" count="12"/>'
    found = matched(network, SUMO.format(turn, turn))
    assert (found.on_turns.tolist(), found.sites["count"].tolist()) == ([[0, 0, 5]], [12])


@pytest.mark.parametrize(
    "text",
    [
        '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><data>&b;</data>',
        '<?xml version="1.0"?>' + "<a>" * 100_000,
        SUMO[:90],
        SUMO.replace("900.00", "soon").format('<edge id="a" entered="1"/>', ""),
    ],
    ids=["entities", "deep", "cut", "no time"],
)
def test_other_xml_is_refused(text):
    with pytest.raises(InputError, match="XML"):
        read(text)


def report(*channels):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet, clock = book.add_worksheet(), book.add_format({"num_format": "hh:mm"})
        for block, (channel, size) in enumerate(channels):
            top = 9 * block
            sheet.write_row(top, 0, ["Site No.", "41", "", "Latitude:", 51.5, "Longitude:", -1.5])
            sheet.write_row(top + 1, 0, ["Weekly volumes", "", "", f"Channel: {channel}"])
            sheet.write_row(top + 3, 1, [dt.date(2024, 3, 4), dt.date(2024, 3, 5), "Mean"])
            for hour in (7, 8):
                sheet.write(top + hour - 3, 0, dt.time(hour), clock)
                sheet.write_row(top + hour - 3, 1, [size * 10 // 11, size * 12 // 11, 999])
            sheet.write_row(top + 6, 0, ["Total", 2 * size - 20, 2 * size + 20])
    return InputFile("report.xlsx", content.getvalue())


def test_a_report_with_a_block_for_each_channel():
    file = report(("Eastbound", 110), ("Westbound", 220), ("Total Flow", 330))
    assert flows(file, "site_id", "lat", "direction") == [
        ["41", 51.5, "E", 110],
        ["41", 51.5, "W", 220],
    ]
    assert flows(report(("1", 110), ("2", 220), ("Total Flow", 330))) == [330]
    assert flows(file, dates=("2024-03-05", "2024-03-05")) == [120, 240]


def test_a_report_with_classes_across():
    block = "Site: 7\nDirection: {}\nTime,Cars,HGV,Total\n08:00,{},2,{}\n08:15,10,2,12\n\n"
    text = block.format("North", 20, 22) + block.format("South", 30, 32)
    assert flows(text, "direction", locations="id,lat,lon\n7,1,1\n8,2,2\n") == [
        ["N", 17],
        ["S", 22],
    ]


def test_a_report_with_directions_under_its_days_and_a_twelve_hour_clock():
    text = (
        "Site Code: 7\nStart,11-Mar-24,,12-Mar-24,,Average,\nTime,NB,SB,NB,SB,NB,SB\n"
        "12:00 AM,1,2,3,4,9,9\n05:00,5,6,7,8,9,9\n12:00 PM,1,2,3,4,9,9\n05:00,50,60,70,80,9,9\n"
    )
    found = flows(text, "direction", locations="lat,lon\n1,1", times=(17, 18))
    assert found == [["N", 60], ["S", 70]]


def test_a_second_row_of_headings_is_left_out():
    text = "site,lat,lon,date,count\nOrt,Breite,Länge,Datum,Anzahl\na,1,1,2024-03-05,5\n"
    assert (flows(text), warned(read(text))) == ([5], set())


def test_the_user_picks_the_lines_of_the_headings():
    text = "site,lat,lon,count\nx,y,z,w\nKante,Hin,,Her\n,Pkw,Lkw,Pkw\na,1,2,3\n"
    columns = (("link_id", ("Kante",)), ("count", ("Hin Pkw", "Hin Lkw")))
    assert flows(text, header_rows=(3, 4), columns=columns) == [3]
    with pytest.raises(InputError, match="no headings on line 9"):
        read(text, header_rows=(9,))


@pytest.mark.parametrize(
    "cells",
    [
        "33.8675°S;151.21°E",
        "S 33,8675;E 151,21",
        "33°52'03\"S;151°12'36\"E",
        "33° 52.05′ S;151° 12.6′ E",
        "-33 52 3;151 12 36",
        "33°52'03\"S 151°12'36\"E",
    ],
)
def test_degrees_with_letters_and_minutes(cells):
    rows = read(f"{'lat;lon' if ';' in cells else 'where'};count\n{cells};5\n").rows
    assert rows.loc[0, ["lat", "lon"]].tolist() == pytest.approx([-33.8675, 151.21])


def test_a_cell_that_is_no_coordinate_is_named():
    with pytest.raises(InputError, match="line 2, column 'lat': \"60°75'N\""):
        read("lat,lon,count\n60°75'N,24,5\n")


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("street,limits", "Elm Rd,1ST AV - 2ND AV"),
        ("street,section", "Elm Rd,from 1ST AV to 2ND AV"),
        ("strasse,Lage", "Elm Rd,zwischen 1ST AV und 2ND AV"),
        ("location", "Elm Rd between 1ST AV and 2ND AV"),
        ("street", "Elm Rd (1ST AV to 2ND AV)"),
    ],
)
def test_both_cross_streets_in_one_cell(headings, cells):
    found = flows(f"{headings},count\n{cells},5\n", "street", "from_street", "to_street")
    assert found == [["Elm Rd", "1ST AV", "2ND AV", 5]]


def test_columns_that_other_tools_write():
    assert flows("_id,id,lat,lon,count\n1,521,1,1,4\n", "site_id") == [["521", 4]]
    assert flows("edge,entered\ne1,4\n", "link_id") == [["e1", 4]]
    assert flows("xD,yD,count\n2.5,48.5,4\n", "lat") == [[48.5, 4]]
    wide = "lat,lon,n_appr_moto,s_appr_moto,n_appr_z,s_appr_z\n1,1,1,2,3,4\n"
    assert flows(wide, columns=(("count", ("z",)),)) == [3, 4]


def test_a_list_of_sites_joins_on_whichever_column_holds_its_ids():
    sites = "row,code,lat,lon\n1,0502,2,2\n2,0501,1,1\n"
    assert flows("lanes,ZNR,count\n1,501,7\n2,502,6\n", "lat", locations=sites) == [[1, 7], [2, 6]]


def test_a_list_joins_on_codes_before_names_and_its_columns_can_be_named():
    sites = "boucle,nom,a,b\n11,Quai Nord,1,1\n12,Quai Nord,2,2\n"
    named = (("lat", ("a",)), ("lon", ("b",)))
    text = "nom,boucle,count\nQuai Nord,11,7\nQuai Nord,12,6\n"
    assert flows(text, "site_id", "lat", locations=sites, columns=named) == [
        ["11", 1, 7],
        ["12", 2, 6],
    ]


def test_another_files_list_does_not_rename_sites_that_have_their_own_places():
    text = "id,lat,lon,bikes,count\na,5,5,1,7\nb,6,6,2,6\n"
    assert flows(text, "site_id", locations="gid,lat,lon\n1,1,1\n2,2,2\n") == [["a", 7], ["b", 6]]


def test_a_list_that_cannot_be_joined_blames_the_file_that_lacks_ids():
    with pytest.raises(Question, match=r"^c.csv has no column with the ids in sites.csv"):
        read("ZNR,count\n801,7\n", "site_id,lat,lon\n501,1,1\n502,2,2\n")


def test_a_list_of_one_site_places_a_file_that_names_none():
    text = "time,count\n08:00,60\n08:05,64\n"
    assert flows(text, "site_id", "direction", locations="id,lat,lon,dir\n4,1,1,N\n") == [
        ["4", "N", 62]
    ]


def test_too_many_counts_are_refused_before_they_are_unfolded():
    header = "link_id," + ",".join(f"V{n:02}" for n in range(96))
    with pytest.raises(InputError, match="more than the limit"):
        read(header + ("\na" + ",1" * 96) * 45_000)


def test_too_many_lines_or_columns_are_refused_before_they_are_parsed():
    with pytest.raises(InputError, match="more than the limit"):
        read(gzip.compress(b"link_id,count\n" + b"a,1\n" * 4_100_000))
    with pytest.raises(InputError, match="4,901 columns"):
        read("link_id" + ",c" * 4900 + "\na" + ",1" * 4900)


SEEDS = [
    SUMO.format('<edge id="a" entered="5"/>', '<edgeRelation from="a" to="b" count="2"/>'),
    geojson(("LineString", [[1, 2], [1, 3]], {"id": 1, "aadt": 5, "year": 2020})).data.decode(),
    "Site: 7,Lat: 1,Lon: 2\nChannel: North\n,2024-03-04,2024-03-05\n08:00,1,2\n09:00,3,4\n",
    "name,lat,lon,Time,duration,kind,count\nA N of B,1°2'N,2,0,8R,p,1\nA S of B,1,2,5,14,Total,3\n",
    "link_id,Date,Time,Class\na,2024-03-14,08:00:45,2\na,2024-03-14,09:41:10,3\n",
    "detector,link_id,end,estimated,count\nd,a,08:14,y,1\ne,a,08:14,n,2\ne,a,08:59,n,*\n",
]
ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "20"))
JUNK = ["", "0", "-1", "1e300", "9" * 30, "nan", ",", "\n", '"', "24:00", "°", "Total", "[", "NB"]


@pytest.mark.parametrize("seed", range(len(SEEDS)))
def test_a_damaged_file_gives_counts_or_a_message(seed):
    assert preview_counts(file_of(SEEDS[seed]), CountSettings()).counts
    random = np.random.default_rng(seed)
    for _ in range(ROUNDS):
        pieces = re.findall(r"[\w.:]+|.|\n", SEEDS[seed])
        for at in random.integers(len(pieces), size=random.integers(1, 3)):
            pieces[at] = random.choice([*JUNK, pieces[at - 2]])
        preview = preview_counts(file_of("".join(pieces)), CountSettings())
        assert preview.counts or isinstance(preview.problem, CodeError)
