"""Sheets whose titles, arrangement or other columns change what the figures mean."""

import io

import openpyxl
import pytest

from tests.support import read, warnings_of
from warehouse.errors import Refusal

ESC = "year,escapement\n2000,5\n"
RISING = "".join(f"2020-07-{day:02},{day * day}\n" for day in range(1, 11))
RDB = "agency_cd\tsite_no\tdatetime\t{0}_00060_00003\n5s\t15s\t20d\t14n\nUSGS\t{0}\t2000-01-01\t5\n"


def load(folder, lines, kind, **options):
    values = {} if kind == "environment" else {"stock": "A", "species": "coho"}
    return read(folder, lines, kind, values=values, **options)


def table(reading, names):
    rows = reading.rows[names.split()].astype(object)
    return rows.where(rows.notna(), None).to_numpy().tolist()


@pytest.mark.parametrize(
    ("kind", "lines", "options", "message"),
    [
        ("weir_counts", "Cumulative passage\ndate,count\n" + RISING, {}, "are cumulative"),
        ("weir_counts", "date,Cum.\n" + RISING, {"columns": {"count": "Cum."}}, "holds cumulative"),
        (
            "escapement",
            "year,Esc (x1000)\n2000,5\n",
            {"columns": {"escapement": "Esc (x1000)"}},
            "escapement = 1000",
        ),
        ("escapement", "year,esc,units\n2000,5,millions\n", {}, "escapement = 1000000"),
        ("escapement", "year,esc,units\n2000,5,000s\n2001,5,fish\n", {}, "mixes the units"),
        ("escapement", ",Harvest,Escapement\nYear,Coho,Pink\n2000,1,2\n", {}, "row 2: continues"),
        ("weir_counts", ",Wild,Hatchery\nDate,Coho,Pink\n2020-07-01,1,2\n", {}, "row 1.*two rows"),
        ("weir_counts", "Date,Coho,\n,Adults,Jacks\n2020-07-01,1,2\n", {}, "row 2: continues"),
        ("weir_counts", "year,date,count\n1999,2024-07-01,5\n", {}, "row 2.*not in the year"),
        ("escapement", ESC + "Karluk River\n2001,6\n", {}, "row 3.*heads a section"),
        ("escapement", ESC + "Sockeye,\n2001,6\n", {}, "row 3.*heads a section"),
        ("escapement", ESC + "year,harvest\n2001,6\n", {}, "row 3: starts a second table"),
        ("escapement", "stock,2000,2001\nA,1,2\nstock,2002,2003\nB,3,4\n", {}, "second table"),
        ("environment", RDB.format(1) * 2, {}, "one site at a time"),
        ("environment", RDB.format(1) + "#\n" + RDB.format(2), {}, "row 5.*one site at a time"),
        (
            "weir_counts",
            "date,direction,count\n2020-07-01,Up,5\n2020-07-01,Down,2\n2020-07-01,Unknown,2\n",
            {"repeats": "sum"},
            'column "direction".*`keep',
        ),
        (
            "annual_counts",
            "year,stage,measure,count\n2000,adult,catch,5\n2001,adult,weir,2\n",
            {},
            'column "measure"',
        ),
        ("environment", "date,site,temp\n2020-07-01,A,5\n2020-07-02,B,9\n", {}, 'series = "site"'),
        ("environment", "year,Temp (C)\n2000,5\n2001,120\n", {}, "row 3.*possible temperature"),
        ("escapement", "year,esc,cv\n2000,5,12\n", {}, "cv = 0.01"),
        ("escapement", "year,species,esc\n2000,Chinook jack,5\n", {}, "part of a species"),
        ("escapement", "year,Wild Coho,Hatchery Coho\n2000,5,6\n", {}, "only some of the fish"),
        (
            "weir_counts",
            "date,species,stage,count\n2020-07-01,Coho jack,adult,5\n",
            {},
            "contradicts",
        ),
        ("escapement", "year,esc\n2000,512a\n", {}, "value alone(?!.*missing)"),
        ("annual_counts", "Year,Smolts,Adults\n2000,5,6\n", {}, "or their brood year.*`shift`"),
        ("weir_counts", "Day,2000,2001\n150,5,6\n", {}, "day numbers.*1 January is day 1"),
        ("weir_counts", "Year,Day,Count\n2000,150,6\n", {}, "day numbers.*1 January is day 1"),
    ],
)
def test_refused_with_the_place_and_the_remedy(tmp_path, kind, lines, options, message):
    with pytest.raises(Refusal, match=message):
        load(tmp_path, lines, kind, **options)


@pytest.mark.parametrize(
    ("kind", "lines", "message"),
    [
        ("weir_counts", "date,count\n" + RISING, "may be cumulative"),
        ("escapement", ESC + "Note: figures in thousands\n", "escapement = 1000"),
        ("escapement", ESC + "Aerial surveys\n2001,6\n", "among the data"),
        ("escapement", "year,esc,Sport catch\n2000,5,1\n", 'harvest = "Sport catch"'),
        ("weir_counts", "year,date,count\n2019,2020-01-02,5\n", "a year away"),
        ("weir_counts", "date,site,count\n2020-07-01,A,5\n2020-07-02,B,2\n", "in one stock"),
        ("environment", "year,water temp\n2000,5\n2001,55\n", "outside -5 to 40"),
        ("escapement", "stock,2000,2001 prelim\nA,1,2\n", "look like counts"),
    ],
)
def test_loaded_with_a_warning(tmp_path, kind, lines, message):
    warnings = warnings_of(load(tmp_path, lines, kind))
    assert any(message in text for text in warnings), warnings


@pytest.mark.parametrize(
    ("kind", "lines", "options", "name", "values"),
    [
        (
            "weir_counts",
            "Daily and cumulative\ndate,count,cum\n2020-07-01,5,5\n2020-07-02,6,11\n",
            {},
            "count",
            [5, 6],
        ),
        (
            "escapement",
            "year,esc,units\n2000,5,thousands\n",
            {"scale": {"escapement": 1000}},
            "escapement",
            [5000],
        ),
        (
            "weir_counts",
            "date,direction,count\n2020-07-01,Up,5\n2020-07-01,Down,2\n",
            {"keep": {"direction": ["Up"]}},
            "count",
            [5],
        ),
        (
            "environment",
            "year,site,value\n2000,A,5\n2000,B,9\n",
            {"columns": {"series": "site"}},
            "series",
            ["A", "B"],
        ),
        (
            "environment",
            "year,value\n2000,50\n2001,-9999\n",
            {"scale": {"value": 0.1}},
            "value",
            [5, None],
        ),
        ("escapement", "stock,2002,2003a,2004 (b)\nA,1,2,3\n", {}, "year", [2002, 2003, 2004]),
        (
            "escapement",
            "stock,year,esc\nB,2000,1\nditto,2001,2\n\u3003,2002,3\n",
            {},
            "stock",
            ["B"] * 3,
        ),
        ("escapement", "stock,year,esc\nYukon total,2000,1\n", {}, "stock", ["Yukon total"]),
    ],
)
def test_loaded_without_a_warning(tmp_path, kind, lines, options, name, values):
    reading = load(tmp_path, lines, kind, **options)
    assert table(reading, name) == [[value] for value in values]
    assert not warnings_of(reading)


def test_rarer_missing_codes(tmp_path):
    reading = load(tmp_path, "year,rain\n2000,5\n2001,-7777\n2002,-888\n", "environment")
    assert table(reading, "value") == [[5], [None], [None]]


def test_a_regions_total_is_no_stock(tmp_path):
    lines = "stock,year,esc\nKarluk,2000,1\nFrazer,2000,2\nKodiak total,2000,3\n"
    assert table(load(tmp_path, lines, "escapement"), "stock") == [["Karluk"], ["Frazer"]]


def test_stage_and_origin_beside_a_species(tmp_path):
    names = "species life_stage origin count"
    tidy = "date,species,count\n2020-07-01,Chinook jack,1\n2020-07-01,Chinook,2\n"
    assert table(load(tmp_path, tidy, "weir_counts"), names) == [
        ["chinook", "jack", None, 1],
        ["chinook", "adult", None, 2],
    ]
    wide = "date,Wild Coho,Hatchery Coho,Pink,Wild Pink\n2020-07-01,1,2,9,3\n"
    assert table(load(tmp_path, wide, "weir_counts"), names) == [
        ["coho", "adult", "wild", 1],
        ["coho", "adult", "hatchery", 2],
        ["pink", "adult", None, 9],
    ]


def test_a_blank_within_a_species_season_is_a_day_not_counted(tmp_path):
    days = [
        "2020-07-01,",
        "2020-07-02,1",
        "2020-07-03,",
        "2020-07-04,3",
        "2020-07-05,",
        "2021-07-01,4",
    ]
    reading = load(tmp_path, "date,Pink\n" + "\n".join(days), "weir_counts")
    assert table(reading, "count") == [[1], [None], [3], [4]]


def test_month_and_day_beside_a_column_a_year(tmp_path):
    rows = load(tmp_path, "Month,Day,2000,2001\n6,7,1,2\nJuly,8,3,\n", "weir_counts").rows
    assert dict(zip(rows["date"].astype(str), rows["count"], strict=True)) == {
        "2000-06-07": 1,
        "2000-07-08": 3,
        "2001-06-07": 2,
    }


def test_a_merged_name_holds_for_its_rows_and_a_merged_figure_does_not(tmp_path):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["stock", "year", "esc", "catch"], ["B", 2000, 1, 7], [None, 2001, 2]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.active.merge_cells("D2:D3")
    book.save(saved)
    reading = load(tmp_path, saved.getvalue(), "escapement")
    assert table(reading, "stock harvest") == [["B", 7], ["B", None]]
    assert "merged over several rows" in warnings_of(reading)[0]


def test_a_count_of_all_nines_is_kept_with_a_warning_until_it_is_called_missing(tmp_path):
    text = "stock,species,year,escapement\nA,coho,2000,9999\nA,coho,2001,999\n"
    kept = read(tmp_path, text, "escapement")
    assert kept.rows["escapement"].tolist() == [9999, 999]
    (warning,) = warnings_of(kept)
    assert "rows 2. If it means unknown, set `missing = { escapement = [9999] }`" in warning
    blanked = read(tmp_path, text, "escapement", missing=[9999])
    assert blanked.rows["escapement"].isna().tolist() == [True, False]
    assert not warnings_of(blanked)
