"""What agencies call their columns, in several languages, without accents or spacing."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from codecore.tables.model import normal_name

_BRACKETED = re.compile(r"[(\[][^)\]]*[)\]]")


def without_accents(text: str) -> str:
    """Return `Debit` for `Débit`."""
    letters = unicodedata.normalize("NFKD", text)
    return "".join(each for each in letters if not unicodedata.combining(each))


@lru_cache(maxsize=65_536)
def plain_name(heading: str) -> str:
    """Return `debit_horaire` for `Débit horaire`, and `lane_id` for `LaneID`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading)
    return normal_name(without_accents(spaced))


@lru_cache(maxsize=65_536)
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
    "approach": """approach approach_direction leg arm from_arm entry_leg entry_arm entry
        from_direction origin_arm zufahrt""",
    "exit": "exit_leg exit_arm to_arm to_leg destination_arm ausfahrt",
    "movement": "movement turn turning_movement turn_type manoeuvre maneuver mouvement abbieger",
    "street": """street street_name road_name road roadway_name roadway road_number on_street route
        strasse strassenname rue nom_voie libellé calle strada straat straatnaam weg katu nimi
        gata ulica vejnavn gatenavn gatunamn""",
    "from_street": """from_street from_st from_road start_junction_road_name start_junction
        libellé_noeud_amont""",
    "to_street": "to_street to_st to_road end_junction_road_name end_junction libellé_noeud_aval",
    "between": "between limits cross_streets abschnitt tronçon tramo",
    "road_class": "road_class highway road_category functional_class road_type strassenklasse",
    "from_node": "from_node from_node_id a_node init_node start_node",
    "via_node": "via_node via_node_id through_node",
    "to_node": "to_node to_node_id b_node term_node end_node",
    "junction": "junction junction_id junction_node node_id node",
    "link_id": "link_id link edge_id edge from_link from_link_id from_edge ib_link_id",
    "to_link": "to_link to_link_id to_edge ob_link_id",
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
    "year": "year yr aadf_year aadt_year count_year jahr année año anno jaar vuosi år aar rok",
    "month": "month m monat mois mes mese maand kuukausi",
    "day": "day d day_of_month tag jour día giorno dag päivä",
    "minute": "minute mm min",
    "hours": "hours duration_hours",
    "minutes": "minutes duration_minutes interval_minutes duration_min interval_min",
    "elapsed_minutes": "elapsed_minutes minutes_from_start",
    "elapsed_seconds": "elapsed_seconds seconds_from_start",
    "error": "error relative_error count_error",
}
SYNONYMS: Mapping[str, tuple[str, ...]] = {role: _keys(names) for role, names in _NAMES.items()}
"""The names of each role, the likeliest first."""

WORDS = {
    "lat": r"lat|latitude?|breitengrad|breedtegraad",
    "lon": r"lon|lng|longitude?|langengrad|lengtegraad",
    "x": r"x|xcoord|ekoord|easting",
    "y": r"y|ycoord|nkoord|northing",
    "site_id": r"site|station|counter|sensor|zahlstelle|compteur",
}
"""Words that show a role within a longer name, as in `x_gk25`."""


def any_word(words: str) -> re.Pattern[str]:
    """Return what finds any of these patterns as a whole word of a `plain_name`."""
    return re.compile(rf"(?:^|_)(?:{'|'.join(words.split())})(?:_|$)")


ARRIVING = any_word("appr approach entry entering incoming ingress zufahrt from origin")
LEAVING = any_word("exit exiting departure outgoing egress ausfahrt to destination")
DIRECTION = any_word(
    r"dir direction \w*richtung sens sentido direzione \w*richting suunta riktning retning kierunek"
)
DURATION = any_word(r"duration \w*dauer duree duracion durata duur varighed varaktighet kesto")
ENDING = any_word(
    "end ending ended ends until bis ende fin final fine eind einde to til tot slut loppu"
)
STARTING = any_word(r"start\w* begin\w* from fra von debut inicio inizio anfang alku")
KNOWN_ENDS = _keys("date_et_heure_de_comptage t_1h")
"""Headings that do not show it, but whose publisher stamps each count with its end."""
GRID_REFERENCE = _keys("grid_ref grid_reference os_grid_ref ngr")
"""The British name for an easting and a northing in one cell."""
PART_OF_A_DAY = re.compile(r"peak|hour|spitze|stunde|pointe|(?:^|_)(?:am|pm|hr?|dhv|\d+h)(?:_|$)")
SOME_DAYS = any_word(r"week(?:day|end)s? work\w*days? aa?w[de]?t hvdt dtvw\d? mjo werktags?")
UPSTREAM = any_word("upstream amont")
DETECTOR = any_word(r"det\w* loop lane boucle \w*schleife espira spira lus")
CALENDAR = _keys(
    """month monat mois mes mese maand week woche semaine weekday wochentag day_of_week dow day tag
    jour dia dag quarter survey round run repeat replicate replication seed"""
)
"""The names of columns whose numbers tell one time of counting from another."""
DAY_OR_MONTH = re.compile(
    r"(?:jan|feb|fev|mar|apr|avr|ma[iy]|jun|juin|jul|juil|aug|sep|sept|o[ck]t|nov|de[cz])"
    r"(?:uary?|ruary?|vier|rier|ch|z|s|il|e|i|y|let|ust|t?emb(?:er|re)|ob(?:er|re))?|aout"
    r"|(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|(?:mon|diens|donners|frei|sams|sonn)tag|mittwoch|(?:lun|mar|mercre|jeu|vendre|same)di|dimanche"
)
ESTIMATE = re.compile(
    r"(?i)(?<!not )(?<!non )(?<!nicht )\b(?:estim|modell?ed|imput|interpol|extrapol|synthe"
    r"|gesch(?:ä|ae|a)t|schätz|stimat|modélis|skatt|arvio)"
)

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
    vehicle entered volume_15min observed obs_volume anzahl fahrzeuge verkehrsstärke débit comptage
    trafic véhicules nb_véhicules aforo vehículos veicoli transiti intensiteit aantal liikennemäärä
    antal"""
)
MOTOR_WORDS = any_word("kfz mvt motor_vehicles")
LOOSE_COUNT_WORDS = any_word("fahrzeuge anzahl vehicules vehiculos fordon intensity trafikkmengde")
COUNT_WORDS = any_word("volume vol aadt aadf adt dtv vehicles flow intensiteit")
_DAILY_WORDS = any_word(
    r"""a(?:a|w|aw)?dt\d* a(?:adf|a?wt)\d* vpd daily all_day 24_?(?:h|hrs?|hours?|std)
    dtv[a-z]{0,3}\d* dwv tae?glich\w* tages\w+ etmaal\w* hv?dt ydt \w*d(?:ø|oe?)gn\w* \w*dygn\w*
    tmj[ao]?\d* tj[om]{1,2} mj[ao] journali\w+ quotidien\w* \w*joursouvr\w+ kvl vuorokau\w+
    imd[a-z]?\d* tgm tmda? tdpa vmd diari[oa]s? giornalier\w+ sdrr rpdi dobow\w+
    (?:per|par|pro|por|al)_(?:day|jour|tag|dia|dag|giorno)"""
)
NOT_COUNTS = re.compile(
    r"(?:^|_)(?:id|no|pct|percent|share|anteil|factor|ratio|speed|mph|kmh|occupancy|year|date|code"
    r"|location|address|length|peak|max|min|minuten|lanes|quality|flag|type|spd|geschw\w*|vitesse"
    r"|velocidad|snelheid)(?:_|$)|^v_"
)
PER_HOUR = re.compile(r"(?i)/\s*(?:h|hr|hour|u|uur|std)\b|per hour|\bvph\b")
_PER_DAY = re.compile(r"(?i)/\s*(?:d|day|tag|j|jour|vrk|d[ií]a|dag)\b")

_MOTOR = re.compile(
    r"(?:^|_)(?:cars?|taxis?|vans?|bus(?:es)?|trucks?|lorr(?:y|ies)|[lhom]gvs?\d?|psv|lights?|heavy"
    r"|heavies|goods|motor_?(?:cycles?|bikes?)|two_wheeled|pkw|lkw|krad|lfw|vl|pl|voitures?"
    r"|camions?|ligeros|pesados|leggeri|pesanti|licht|middel|zwaar)(?:_|$)"
)
_TOTAL_WORDS = any_word(r"total\w* all alle tous toutes tutti todos sum summe \w*gesamt kfz")
EQUIVALENTS = any_word("pcus? pces? uvp pkw_e pae")
"""Rows in these units repeat the others, and are no class."""
_NOT_MOTOR = re.compile(
    r"(?:^|_)(?:pedal|(?:bi)?cycl(?:es?|ists?)|bikes?|peds?|pedestrians?|rad|fahrrad(?:er)?"
    r"|fussganger|velos?|pietons?|bicicletas?|peatones|fiets(?:en|ers)?|voetgangers"
    r"|\w*cykl\w+|cykel|sykler|fod|fodg\w+|gående|biciclette|pedoni)(?:_|$)"
)


def is_daily_name(name: str) -> bool:
    """Return whether a heading or a label is that of a daily flow."""
    return bool(
        key_of(name) in DAILY or _PER_DAY.search(name) or _DAILY_WORDS.search(plain_name(name))
    )


def is_no_count(heading: str) -> bool:
    """Return whether the heading is that of a share, a speed, an id or the like."""
    return "%" in heading or bool(NOT_COUNTS.search(plain_name(heading)))


def is_motor_class(name: str) -> bool:
    """Return whether the name is that of a class of motor vehicle."""
    return bool(_MOTOR.search(plain_name(name)))


def is_unmotorised(name: str) -> bool:
    """Return whether the name is that of cyclists or pedestrians."""
    return bool(_NOT_MOTOR.search(plain_name(name))) and not is_motor_class(name)


def may_be_total(label: str) -> bool:
    """Return whether a label has a word for a total, as `All lanes` has, and names no part."""
    words = plain_name(label)
    return bool(_TOTAL_WORDS.search(words)) and not (is_motor_class(label) or "other" in words)


def is_total(name: str) -> bool:
    """Return whether a lane or a class of this name stands for all of them."""
    return key_of(name) in TOTALS + MOTOR_TOTALS


HEADINGS = (*" ".join(_NAMES.values()).split(), *MOTOR_TOTALS, *DAILY, *RATES, *TOTALS, *COUNTS)
"""Names that tell a header from the rows above it."""
