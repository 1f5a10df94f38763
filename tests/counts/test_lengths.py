import pytest

from codecore.core.files import InputFile
from codecore.counts.periods import length_words
from codecore.counts.reading.read import read_counts
from codecore.counts.settings import CountSettings


def codes(step, hours, more=("", "")):
    rows = (f"A,1,2,2024-03-04 {at:02}:00,{90 + at}{more[1]}\n" for at in range(5, 13, step))
    text = f"site_id,from_node,to_node,start,count{more[0]}\n{''.join(rows)}"
    counts = read_counts(
        InputFile("c.csv", text.encode()), CountSettings(hours=hours, times=(7, 9))
    )
    return {it.code for it in counts.notes if it.code.startswith("hours_")}


def test_hours_that_the_file_contradicts_are_a_warning():
    assert codes(1, 2) == {"hours_disagree"}
    assert codes(1, 2, (",minutes", ",60")) == {"hours_unused"}
    assert codes(1, 1) == codes(2, 2) == codes(1, 0.25) == codes(1, 1, (",minutes", ",60")) == set()


@pytest.mark.parametrize(
    ("hours", "words"),
    [
        (0.0833333, "5 minutes"),
        (1 / 180, "20 seconds"),
        (0.9999999, "1 hour"),
        (1.5, "1.5 hours"),
        (4 / 3, "1 hour 20 minutes"),
        (8760, "8,760 hours"),
    ],
)
def test_a_length_of_time_is_in_round_words(hours, words):
    assert length_words(hours) == words
