import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from warehouse.reading.parsers.ages import parse_age, total_age
from warehouse.reading.parsers.dates import parse_date, parse_partial_date
from warehouse.reading.parsers.numbers import parse_number, possible_marks
from warehouse.species import species_name

DAYS = st.dates(dt.date(1931, 1, 1), dt.date(2029, 12, 31))


@given(
    st.integers(-(10**10), 10**10),
    st.integers(0, 4),
    st.sampled_from([(".", ""), (".", ","), (".", " "), (",", "."), (",", "\u202f"), (".", "'")]),
)
def test_a_number_survives_any_way_of_writing_it(digits, places, marks):
    number, (decimal, grouper) = digits / 10**places, marks
    text = f"{number:,.{places}f}".translate({ord(","): grouper, ord("."): decimal})
    assert parse_number(text, decimal) == pytest.approx(number, rel=1e-15)
    assert decimal in possible_marks(text)


@pytest.mark.parametrize(
    "text", ["1,23", "12,34,567", "1 2", "1_000", "inf", "1e999", "-", "12 fish", "0,123"]
)
def test_near_numbers_are_not_numbers(text):
    with pytest.raises(ValueError, match=r"number|large"):
        parse_number(text)


@given(
    DAYS,
    st.sampled_from(
        [
            ("%Y-%m-%d", "dmy"),
            ("%Y/%m/%d", "mdy"),
            ("%Y%m%d", "mdy"),
            ("%m/%d/%Y", "mdy"),
            ("%d.%m.%Y", "dmy"),
            ("%d/%m/%y", "dmy"),
            ("%d-%b-%y", "mdy"),
            ("%B %d, %Y", "dmy"),
            ("%B, %d %Y 00:00:00", "mdy"),
            ("%Y-%m-%dT23:30:00-09:00", "mdy"),
            ("%A, %d %B %Y", "mdy"),
            ("%m/%d/%Y 1:05 PM", "mdy"),
        ]
    ),
)
def test_a_date_survives_any_way_of_writing_it(day, spelling):
    assert parse_date(day.strftime(spelling[0]), spelling[1], 1930) == day


@given(DAYS)
def test_excel_serials(day):
    assert parse_date(str(43831 + (day - dt.date(2020, 1, 1)).days)) == day


@pytest.mark.parametrize("text", ["2021-02-29", "13/13/2020", "2020", "May 2020", "0020-01-01"])
def test_impossible_dates(text):
    with pytest.raises(ValueError, match="is not a"):
        parse_date(text)


def test_psc_dates_may_lack_their_day_or_month():
    assert [parse_partial_date(t) for t in ("1998", "199806", "1998-06-02")] == [
        "1998",
        "199806",
        "19980602",
    ]


@given(st.integers(0, 4), st.integers(0, 7), st.sampled_from(".,"))
def test_european_ages_add_the_winter_in_the_gravel(fresh, sea, mark):
    assert total_age(parse_age(f"{fresh}{mark}{sea}")) == fresh + sea + 1


@given(st.text(max_size=12))
def test_any_text_is_a_value_or_a_value_error(text):
    for parse, kind in ((parse_number, float), (parse_date, dt.date), (parse_age, str)):
        try:
            value = parse(text)
        except ValueError as error:
            assert str(error).startswith("is ")
        else:
            assert isinstance(value, kind)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("King Salmon", "chinook"),
        ("Pink-Odd", "pink"),
        ("420", "sockeye"),
        ("2", "coho"),
        ("O. keta", "chum"),
        ("Humpback whitefish", "humpback whitefish"),
    ],
)
def test_species(text, name):
    assert species_name(text) == name
