import pickle

import pandas as pd
import pytest

from codecore.core.errors import Question
from codecore.core.files import InputFile, TableHints
from codecore.tables.read import read_table


def table(text, saved_as="utf-8", **hints):
    return read_table(InputFile("t.csv", text.encode(saved_as), TableHints(**hints)))


@pytest.mark.parametrize(
    ("cell", "accessor", "option", "answers"),
    [
        ("1,234", "numbers", "decimal", {"point": 1234, "comma": 1.234}),
        (
            "03/04/2024",
            "times",
            "date_order",
            {"dmy": pd.Timestamp(2024, 4, 3), "mdy": pd.Timestamp(2024, 3, 4)},
        ),
    ],
)
def test_each_choice_of_a_question_settles_it(cell, accessor, option, answers):
    text = f"id;n\na;{cell}\n"
    with pytest.raises(Question, match=rf"line 2.*--{option.replace('_', '-')}.*\)\.$") as asked:
        getattr(table(text), accessor)("n")
    question = pickle.loads(pickle.dumps(asked.value))
    assert (str(question), question.option) == (str(asked.value), option)
    read = {each: getattr(table(text, **{option: each}), accessor)("n")[0] for each in answers}
    assert read == answers
    assert list(question.choices) == list(answers)


def test_an_answer_meant_for_another_file_does_not_overrule_proof():
    hints = {"decimal": "comma", "date_order": "mdy", "encoding": "cp1251"}
    found = table("id,n,at\nä,1.234,03/04/2024\nö,2.5,13/04/2024\n", **hints)
    assert (found.text("id")[0], found.numbers("n")[0]) == ("ä", 1.234)
    assert found.times("at")[0].month == 4


def test_another_column_of_dates_settles_the_order():
    assert table("from,to\n03/04/2024,03/14/2024\n").times("from")[0].month == 3


def test_a_named_encoding_is_used_or_questioned():
    assert table("id,n\nŞişli,1\n", "cp1254", encoding="windows-1254").text("id")[0] == "Şişli"
    for wrong in ("ascii", "klingon", "hex"):
        with pytest.raises(Question, match="--encoding"):
            table("id,n\nŞişli,1\n", "cp1254", encoding=wrong)


@pytest.mark.parametrize(
    ("encoding", "streets"),
    [
        ("gbk", "中山路 长安街 北京 人民大道 解放桥"),
        ("cp932", "青山通り 国道246号 東京 渋谷駅前 センター街"),
        ("cp949", "세종대로 강남대로 종로 한남대교"),
        ("cp950", "中山北路 忠孝東路 民生街"),
        ("cp1252", "Åsögatan Väinämöinen Conceição Größe ÄÄNEKOSKI"),
        ("cp1251", "Тверская Арбат Садовая"),
    ],
)
def test_one_name_is_enough_to_infer_its_code_page(encoding, streets):
    read = [table(f"id,n\n{street},1\n", encoding).text("id")[0] for street in streets.split()]
    assert read == streets.split()
