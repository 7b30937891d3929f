"""Columns of ages and of months whose meaning only the whole table shows."""

import pytest

from tests.support import read, warnings_of
from warehouse.errors import Refusal

STOCK = {"stock": "A", "species": "sockeye"}
WHOLE = "BY,Spawners,Age 3,Age 4,Age 5,Recruits\n2000,9,10,50,40,100\n2001,9,20,100,80,200\n"


def warnings(reading):
    return " ".join(warnings_of(reading))


def broods(folder, lines, **options):
    reading = read(folder, lines, "brood_tables", values=STOCK, **options)
    return reading.rows["recruits"].fillna(-1).tolist(), warnings(reading)


@pytest.mark.parametrize("gap", ["", "0"])
def test_the_total_of_a_brood_still_at_sea_is_not_its_recruits(tmp_path, gap):
    lines = WHOLE + f"2002,9,10,50,{gap},60\n2003,9,10,{gap},{gap},10\n2004,9,,,,0\n"
    recruits, warned = broods(tmp_path, lines)
    assert recruits == [100, 200, -1, -1, -1]
    assert "2002, 2003, 2004" in warned
    ages = read(tmp_path, lines, "brood_tables", values=STOCK).rows["recruits_at_age"]
    assert ages[2] == "3:10 4:50"


def test_jacks_do_not_hide_the_broods_at_sea(tmp_path):
    lines = WHOLE.replace("Age 3", "Jacks") + "2002,9,10,50,,60\n2003,9,10,,,10\n"
    assert broods(tmp_path, lines)[0] == [100, 200, -1, -1]


def test_one_short_brood_is_kept_with_a_warning_and_an_expanded_one_without(tmp_path):
    recruits, warned = broods(tmp_path, WHOLE + "2002,9,10,50,0,60\n")
    assert recruits == [100, 200, 60]
    assert "may still be at sea" in warned
    expanded = WHOLE + "2002,9,10,50,,100\n2003,9,10,,,100\n"
    assert broods(tmp_path, expanded) == ([100, 200, 100, 100], "")


def test_every_age_column_counts_towards_the_recruits(tmp_path):
    recruits, warned = broods(tmp_path, "BY,Esc,3 yr,4-year-olds,5,6+\n2000,9,1,20,300,4000\n")
    assert recruits == [4321]
    assert '"6+" as age 6' in warned
    assert "do not add up" in broods(tmp_path, "BY,Esc,X,3,4,Total\n2000,9,50,10,20,80\n")[1]


@pytest.mark.parametrize(
    ("headings", "ages"),
    [
        ("4_2,5_2,5_3", ["1.2", "1.3", "2.2"]),
        ("4₂,5₂,5₃", ["1.2", "1.3", "2.2"]),
        ("42,52,53", ["1.2", "1.3", "2.2"]),
        ("12,13,22", ["1.2", "1.3", "2.2"]),
        ("03,12,13", ["0.3", "1.2", "1.3"]),
        ("1_2,1_3,2_2", ["1.2", "1.3", "2.2"]),
        ("1.1,2.1,3.1", ["1.1", "2.1", "3.1"]),
        ("9,10,11", ["9", "10", "11"]),
    ],
)
def test_notations_of_age_in_headings_and_in_cells(tmp_path, headings, ages):
    tidy = "year,age,value\n" + "".join(f"2000,{age},5\n" for age in headings.split(","))
    for lines in [f"year,{headings}\n2000,5,6,7\n"] + [tidy] * headings.isascii():
        assert read(tmp_path, lines, "ages", values=STOCK).rows["age"].tolist() == ages


@pytest.mark.parametrize(
    ("kind", "lines", "message"),
    [
        ("brood_tables", "BY,Esc,Jacks,4,5\n2000,9,1,2,3\n", 'column "Jacks".*no single age'),
        ("brood_tables", "BY,Esc,4,5,Other\n2000,9,1,2,3\n", 'column "Other".*no single age'),
        ("ages", "year,Age 4,Age 5-6\n2000,1,2\n", 'column "Age 5-6"'),
        ("ages", "year,2_2,3_2\n2000,1,2\n", "Gilbert-Rich or European"),
        ("ages", "year,4.2,5.2\n2000,1,2\n", "Gilbert-Rich or European"),
        ("ages", "year,1-ocean,2-ocean\n2000,1,2\n", "ocean ages"),
        ("ages", "Returns by ocean age\nyear,1,2,3\n2000,1,2,3\n", "ocean ages"),
        ("brood_tables", "Year,Esc,4,5,Total return\n2000,9,1,2,3\n", "or the return year"),
        ("brood_tables", "By return year\nYear,Esc,Recruits\n2000,9,3\n", "or the return year"),
    ],
)
def test_ages_that_cannot_be_known_are_refused(tmp_path, kind, lines, message):
    with pytest.raises(Refusal, match=message):
        read(tmp_path, lines, kind, values=STOCK)


def test_what_is_probably_right_is_read_with_a_warning(tmp_path):
    assert "return year" in broods(tmp_path, "Year,Esc,Returns\n2000,9,3\n")[1]
    assert "known age" in warnings(read(tmp_path, "year,4,Other\n2000,1,2\n", "ages", values=STOCK))


def series(folder, lines, **options):
    rows = read(folder, lines, "environment", **options).rows
    return dict(zip(rows["period_start"].astype(str), rows["value"], strict=True))


TWELVE = ",".join(map(str, range(1, 13)))


@pytest.mark.parametrize(
    ("heading", "year"),
    [
        ("Water Year", "2020"),
        ("WY", "2020"),
        ("Year", "2020"),
        ("Year", "2019-20"),
    ],
)
def test_a_water_year_opens_in_the_year_before(tmp_path, heading, year):
    months = "Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep"
    values = series(tmp_path, f"{heading},{months}\n{year},{TWELVE}\n")
    assert (values["2019-10-01"], values["2020-01-01"], values["2020-09-01"]) == (1, 4, 12)


def test_other_years_that_span_two(tmp_path):
    tidy = "WY,month,value\n2020,12,1\n2020,1,2\n"
    assert series(tmp_path, tidy, columns={"year": "WY"}) == {"2019-12-01": 1, "2020-01-01": 2}
    assert series(tmp_path, "Year,Dec,Jan\n1999/00,1,2\n") == {"1999-12-01": 1, "2000-01-01": 2}
    with pytest.raises(Refusal, match="run over the new year"):
        series(tmp_path, "Year,Nov,Dec,Jan\n2020,1,2,3\n")


@pytest.mark.parametrize(
    "months",
    [
        TWELVE,
        "DJ,JF,FM,MA,AM,MJ,JJ,JA,AS,SO,ON,ND",
        "DECJAN,JANFEB,FEBMAR,MARAPR,APRMAY,MAYJUN,JUNJUL,JULAUG,AUGSEP,SEPOCT,OCTNOV,NOVDEC",
    ],
)
def test_months_by_number_and_by_pair(tmp_path, months):
    values = series(tmp_path, f"YEAR,{months}\n2020,{TWELVE}\n")
    assert values == {f"2020-{month:02}-01": month for month in range(1, 13)}


def test_water_survey_tables_keep_flow_and_level_apart(tmp_path):
    monthly = "ID,PARAM,TYPE,YEAR,Jan,Feb\n08X,1,1,2000,900,800\n08X,2,1,2001,3,4\n"
    rows = read(tmp_path, monthly, "environment").rows
    assert rows.groupby(["series", "unit"])["value"].sum().to_dict() == {
        ("08x_flow", "m3/s"): 1700,
        ("08x_level", "m"): 7,
    }
    daily = "ID,PARAM,YEAR,DD,Jan,SYM,Feb,SYM\n08X,1,2001,28,5,B,6,B\n08X,1,2001,29,7,B,,\n"
    assert series(tmp_path, daily) == {"2001-01-28": 5, "2001-02-28": 6, "2001-01-29": 7}
