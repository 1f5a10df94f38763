import json

from codecore.core.notices import Audience, Mention, about, for_client, named, warning
from codecore.outputs.saved.notices import NOTES, WARNINGS


def test_a_notice_comes_back_with_its_code_level_audience_and_mentions():
    fact, advice = "Too many" + about("hours", 24) + ".", "Leave out " + named("max_detour") + "."
    notice = warning("many", fact, advice, to=Audience.ANALYST)
    (back,) = NOTES.read(json.loads(json.dumps(NOTES.write([notice], None))), None)
    assert back == "Too many (--hours 24). Leave out --max-detour."
    assert (back.code, back.level, back.audience) == ("many", "warning", "analyst")
    assert (back.text.parts, back.advice.parts) == (fact.parts, advice.parts)


def test_the_flags_in_an_old_text_become_mentions_and_its_advice_is_set_apart():
    text = "a--b.csv: it is odd. Very. Give the unit (--length-unit km), or leave out --hours."
    (back,) = WARNINGS.read([text], None)
    assert (back, back.level) == (text, "warning")
    assert [part for part in back.parts if isinstance(part, Mention)] == [
        Mention("length_unit", "km"),
        Mention("hours", is_aside=False),
    ]
    assert for_client([back]) == ["a--b.csv: it is odd. Very."]
