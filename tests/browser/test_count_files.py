"""Agencies' files, from upload to the right counts with no editing."""

import csv
import json
import statistics

from tests.browser.dashboard import PIXEL


def text_file(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def change(tab, topic, prefix="line_"):
    tab.press(tab.page.locator(f".st-key-{prefix}{topic}").get_by_role("button", name="Change"))


def test_bordeaux_copenhagen_and_toronto(tab, shared):
    files = shared / "files"
    with (files / "bordeaux_2023.csv").open(encoding="utf-8-sig") as file:
        daily = [int(row["MJO_VAL"]) for row in csv.DictReader(file, delimiter=";")]
    tab.open("counts")
    tab.upload("counts_file", files / "bordeaux_2023.csv")
    tab.see("does not say where")
    tab.upload("answer_counts_file_locations", files / "bordeaux_sites.geojson")
    tab.see_figure("Counts read", len(daily))
    assert tab.figure("Median, vehicles a day") == statistics.median(daily)
    tab.see("341 counts are of one direction")

    tab.upload("counts_file", files / "copenhagen_trafiktaelling.json")
    features = json.loads((files / "copenhagen_trafiktaelling.json").read_bytes())["features"]
    sites = [(it["properties"], it["geometry"]) for it in features]
    counted = {(it["t_nr"], str(at)) for it, at in sites if at and it["aadt_koretojer"] is not None}
    tab.see_figure("Counts read", len(counted))
    tab.see("'aadt_koretojer' holds daily flows")

    tab.upload("counts_file", files / "toronto_tmc_summary.csv")
    with (files / "toronto_tmc_summary.csv").open() as file:
        rows = [(row, int(row["count_duration"].strip("RS"))) for row in csv.DictReader(file)]
    hourly = [int(row[f"{arm}_appr_vehicle"]) / hours for row, hours in rows for arm in "nesw"]
    tab.see_figure("Counts read", sum(map(bool, hourly)))
    assert tab.figure("Median, vehicles an hour") == round(statistics.median(filter(None, hourly)))
    change(tab, "years")
    tab.fill("Earliest year", 2025)
    tab.see("The counts in use are of 2025 to 2026")


def test_one_site_is_filtered_clicked_into_place_and_given_its_direction(tab):
    tab.run_the_demo()
    tab.go_to("Counts")
    rows = (
        "time,<b>measure</b>,count\n08:00,flow,600\n08:00,speed,31\n09:00,flow,400\n09:00,speed,35"
    )
    tab.upload("counts_file", text_file("one.csv", rows))
    tab.see("click that place on its street")
    frame = tab.drawn_map()
    annankatu = [60.16654, 24.937375]
    frame.evaluate("at => void window.map.setView(at, 17, {animate: false})", annankatu)
    frame.locator(".leaflet-container").click(position=frame.evaluate(PIXEL, annankatu))
    tab.see("They differ in '<b>measure</b>'")
    tab.click("Keep only flow")
    tab.see_figure("Median, vehicles an hour", 500)
    tab.see("both ways together")
    change(tab, "ways")
    tab.choose("A count with no direction is", "Heading north")
    tab.see("Each count is of one direction")
    tab.page.keyboard.press("Escape")
    used = tab.downloaded("used_counts")
    assert used[["matched_to", "direction", "count"]].to_numpy().tolist() == [
        ["Annankatu", "N", 500]
    ]

    tab.press(tab.page.get_by_text("Validation counts", exact=True))
    held_back = "lat,lon,Tag,p,q\n60.164743,24.939887,x,5,7\n"
    tab.upload("validation_file", text_file("other.csv", held_back))
    tab.press(tab.page.get_by_text("Columns, and how the validation file is read"))
    tab.press(tab.page.locator(".st-key-validation_role_count").get_by_role("combobox"))
    tab.page.get_by_role("option", name="q", exact=True).click()
    tab.see("How the validation file was read")
    tab.see("from the column 'q'")
