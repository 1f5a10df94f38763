"""What agencies call their columns, in several languages, without accents or spacing."""

import re
import unicodedata
from collections.abc import Mapping

from codecore.tables.model import normal_name

_BRACKETED = re.compile(r"[(\[][^)\]]*[)\]]")


def plain_name(heading: str) -> str:
    """Return `debit_horaire` for `Débit horaire`, and `lane_id` for `LaneID`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading)
    letters = unicodedata.normalize("NFKD", spaced)
    return normal_name("".join(each for each in letters if not unicodedata.combining(each)))


def key_of(heading: str) -> str:
    """Return the form in which names are compared, which has no unit in brackets."""
    name = plain_name(_BRACKETED.sub(" ", heading)) or plain_name(heading)
    return re.sub(r"(?<=[aou])e(?=[a-z])", "", name.replace("_", ""))  # zaehlung is zählung.


def _keys(names: str) -> tuple[str, ...]:
    return tuple(map(key_of, names.split()))


_NAMES = {
    "site_id": """site_id site site_no site_number site_ref site_code station_id station station_no
        station_number station_key count_point_id count_point cp location_id loc_id counter_id
        segment_id intersection_id intid count_id zst zählstelle zählstellennummer dz_nr mq_name
        messstelle identifiant_arc iu_ac id_meetlocatie meetpunt telpunt locatiecode estación
        postazione piste mätplats detector_id detector sensor_id id""",
    "lat": "lat latitude breitengrad breite latitud latitudine breedtegraad koor_wgs84_n",
    "lon": "lon longitude long lng längengrad longitud longitudine lengtegraad koor_wgs84_e",
    "x": "x easting eastings rechtswert ostwert coordenada_x itä koor_utm32_e",
    "y": "y northing northings hochwert nordwert coordenada_y pohjoinen koor_utm32_n",
    "direction": """direction dir direction_of_travel travel_direction travel_dir traffic_direction
        cardinal_direction_name direction_code bearing heading richtung fahrtrichtung sens sentido
        direzione richting rijrichting suunta riktning retning kierunek""",
    "approach": "approach approach_direction leg arm from_arm zufahrt",
    "movement": "movement turn turning_movement turn_type manoeuvre maneuver mouvement abbieger",
    "street": """street street_name road_name road roadway_name roadway road_number on_street route
        strasse strassenname rue nom_voie libellé calle strada straat straatnaam weg katu nimi
        gata ulica""",
    "from_street": """from_street from_st from_road start_junction_road_name start_junction
        libellé_noeud_amont""",
    "to_street": "to_street to_st to_road end_junction_road_name end_junction libellé_noeud_aval",
    "road_class": "road_class highway road_category functional_class road_type strassenklasse",
    "from_node": "from_node from_node_id a_node init_node start_node",
    "via_node": "via_node via_node_id through_node",
    "to_node": "to_node to_node_id b_node term_node end_node",
    "junction": "junction junction_id junction_node node_id node",
    "link_id": "link_id link edge_id",
    "screenline": "screenline screenline_id screenline_name cordon",
    "lane": """lane lane_id lane_no lane_number travel_lane channel fahrstreifen spur fahrspur
        carril corsia rijstrook rijstrook_rijbaan kaista körfält felt detector detector_id
        nb_detector detector_no""",
    "vehicle_class": """vehicle_class vehicle_type veh_class veh_type vehicle_category class
        classification classification_type mode fahrzeugart fahrzeugklasse voertuigcategorie
        type_véhicule tipo_vehículo ajoneuvoluokka""",
    "start": """start datetime timestamp start_datetime datetime_start interval_start period_start
        time_start datetime_bin zeitstempel zeitpunkt horodate date_et_heure_de_comptage date_heure
        fecha_hora start_meetperiode""",
    "end": """end end_datetime datetime_end interval_end period_end end_time time_end
        eind_meetperiode""",
    "date": """date count_date date_of_count start_date survey_date datum tag fecha data jour
        päivämäärä pvm dato""",
    "time": """time start_time hour hr hh hour_of_day time_of_day time_period interval period zeit
        uhrzeit stunde heure hora ora uur tijd aika tunti tid godzina""",
    "year": "year yr aadf_year aadt_year count_year jahr année año anno jaar vuosi år rok",
    "month": "month m monat mois mes mese maand kuukausi",
    "day": "day d day_of_month tag jour día giorno dag päivä",
    "minute": "minute mm min",
    "hours": "hours duration_hours",
    "minutes": "minutes duration_minutes interval_minutes duration_min interval_min",
    "error": "error relative_error count_error",
}
SYNONYMS: Mapping[str, tuple[str, ...]] = {role: _keys(names) for role, names in _NAMES.items()}
"""The names of each role, the likeliest first."""

WORDS = {
    "lat": r"lat|latitude",
    "lon": r"lon|lng|longitude",
    "x": r"x|xcoord|easting",
    "y": r"y|ycoord|northing",
    "site_id": r"site|station|counter|sensor|zahlstelle|compteur",
}
"""Words that show a role within a longer name, as in `x_gk25`."""

MOTOR_TOTALS = _keys("all_motor_vehicles motor_vehicles total_motor_vehicles kfz q_kfz mvt")
DAILY = _keys(
    """aadt aadf adt aawt awdt daily_count daily_volume daily_total vehicles_per_day dtv dtvw tmja
    mja imd tgm ådt kvl etmaal etmaalintensiteit"""
)
RATES = _keys(
    "vph veh_h vehicles_per_hour flow_rate débit_horaire intensidad gem_intensiteit q_kfz_mq_hr"
)
TOTALS = _keys(
    """total total_volume total_vehicles total_count total_flow total_traffic all_vehicles all
    any_vehicle sum summe gesamt totale totaal yhteensä tous"""
)
COUNTS = _keys(
    """count counts volume vol flow vehicles veh traffic traffic_count traffic_volume vehicle_count
    volume_15min observed obs_volume anzahl fahrzeuge verkehrsstärke débit comptage trafic
    véhicules nb_véhicules aforo vehículos veicoli transiti intensiteit aantal liikennemäärä
    antal"""
)
COUNT_WORDS = re.compile(
    r"(?:^|_)(?:volume|vol|aadt|aadf|adt|dtv|vehicles|flow|intensiteit)(?:_|$)"
)
NOT_COUNTS = re.compile(
    r"(?:^|_)(?:id|no|pct|percent|share|anteil|factor|ratio|speed|mph|kmh|occupancy|year|date|code"
    r"|location|address|length|peak|max|min|minuten|lanes|quality|flag|type)(?:_|$)"
)
PER_HOUR = re.compile(r"(?i)/\s*(?:h|hr|hour|u|uur|std)\b|per hour|\bvph\b")
PER_DAY = re.compile(
    r"(?i)/\s*(?:d|day|24\s*h|tag|jour|vrk)\b"
    r"|(?<![a-z])(?:per day|daily|a?adt|aadf|dtv|vpd)(?![a-z])"
)

_MOTOR = re.compile(
    r"(?:^|_)(?:cars?|taxis?|vans?|bus(?:es)?|trucks?|lorr(?:y|ies)|[lhom]gvs?\d?|psv|lights?|heavy"
    r"|heavies|goods|motor_?(?:cycles?|bikes?)|two_wheeled|pkw|lkw|krad|lfw|vl|pl|voitures?"
    r"|camions?|ligeros|pesados|leggeri|pesanti|licht|middel|zwaar)(?:_|$)"
)
_NOT_MOTOR = re.compile(
    r"(?:^|_)(?:pedal|(?:bi)?cycl(?:es?|ists?)|bikes?|peds?|pedestrians?|rad|fahrrad(?:er)?"
    r"|fussganger|velos?|pietons?|bicicletas?|peatones|fiets(?:en|ers)?|voetgangers)(?:_|$)"
)


def is_motor_class(name: str) -> bool:
    """Return whether the name is that of a class of motor vehicle."""
    return bool(_MOTOR.search(plain_name(name)))


def is_unmotorised(name: str) -> bool:
    """Return whether the name is that of cyclists or pedestrians."""
    return bool(_NOT_MOTOR.search(plain_name(name))) and not is_motor_class(name)


def is_total(name: str) -> bool:
    """Return whether a lane or a class of this name stands for all of them."""
    return key_of(name) in TOTALS + MOTOR_TOTALS


HEADINGS = (*" ".join(_NAMES.values()).split(), *MOTOR_TOTALS, *DAILY, *RATES, *TOTALS, *COUNTS)
"""Names that tell a header from the rows above it."""
