import json
from dataclasses import asdict

from hypothesis import given
from hypothesis import strategies as st

from warehouse.notices import MEANINGS, Code, Notice, Place, Severity

NOTICES = st.builds(
    Notice,
    st.sampled_from(Code),
    st.text(),
    st.text(),
    st.sampled_from(Severity),
    st.from_type(Place),
)


def test_every_code_is_explained():
    assert list(MEANINGS) == list(Code)


def test_a_message_gives_the_place_the_text_and_the_remedy():
    place = Place("a.zip", part="b.csv", row=3, column="Count")
    notice = Notice(Code.BAD_VALUE, "is negative", 'Did you mean "5"?', place=place)
    assert str(notice) == 'a.zip, b.csv, row 3, column "Count": is negative. Did you mean "5"?'
    assert str(Notice(Code.STALE, "It is old").adding("Renew it")) == "It is old. Renew it."


@given(NOTICES)
def test_a_notice_survives_being_stored(notice):
    assert Notice.from_json(json.loads(json.dumps(asdict(notice)))) == notice
