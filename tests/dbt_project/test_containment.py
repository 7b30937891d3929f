"""Seasons that were cut short, and figures that cannot all be right, in a workspace of their own."""

import datetime as dt
import math

import pytest

from expectations.set_aside import list_set_aside
from expectations.verdicts import check_marts
from tests.dbt_project.inputs import RELEASES
from tests.support import build_marts, read, write
from warehouse.database import open_read_only
from warehouse.errors import Refusal, SettingsError
from warehouse.settings.load import parse_settings
from warehouse.settings.unmatched import warn_of_unmatched_settings


def season(stock, year, *, early=0, last_day=30, fish=500, width=10):
    """A simulated run that peaks `early` days before 20 July, counted until `last_day` after its peak."""
    peak = dt.date(year, 7, 20) - dt.timedelta(days=early)
    return "".join(
        f"{stock},coho,{peak + dt.timedelta(days=day)},{round(fish * math.exp(-((day / width) ** 2) / 2))}\n"
        for day in range(-3 * width, last_day + 1)
    )


UNUSUAL_SEASONS = {
    ("Washed", 2015): {"last_day": 1},
    ("Washed late", 2015): {"last_day": 9},
    ("Washed at the start", 2015): {"last_day": -25},
    ("Washed first", 2010): {"last_day": 1},
    ("Washed last", 2017): {"last_day": 1},
    ("Washed but for one fish", 2015): {"last_day": 1},
    ("Given", 2015): {"last_day": 1},
    ("Early", 2015): {"early": 15, "last_day": 25},
    ("Very early", 2015): {"early": 35, "last_day": 25},
    ("Early and brief", 2015): {"early": 10, "last_day": 15, "width": 5},
    ("Early and weak", 2015): {"early": 15, "last_day": 20, "fish": 2},
    ("Early last", 2017): {"early": 15, "last_day": 25},
}
COUNTS = "stock,species,date,count\n"
RUNS = "stock,species,year,escapement,harvest,run\n"
FILES = {
    "inbox/weir_counts/seasons.csv": COUNTS
    + "".join(
        season(stock, year, **(how if year == unusual else {}))
        for (stock, unusual), how in UNUSUAL_SEASONS.items()
        for year in range(2010, 2018)
    ),
    "inbox/weir_counts/a.csv": COUNTS + "Loss,coho,2020-07-01,50\nLoss,coho,2020-07-02,-9\nOver,coho,2020-07-01,90\n",
    "inbox/weir_counts/b.csv": COUNTS + "Loss,coho,2020-07-01,1\nWashed but for one fish,coho,2015-08-28,1\n",
    "inbox/brood_tables/b.csv": "stock,species,brood_year,spawners,recruits\nGiven,coho,1990,5,9\nGiven,coho,2015,,\n",
    "inbox/cwt_returns/a.csv": "stock,species,brood_year,released,recovered,age\nTwice,coho,2010,1000,5,2\n",
    "inbox/cwt_returns/b.csv": "stock,species,brood_year,released,recovered,age\nTwice,coho,2010,2000,5,3\n",
    "inbox/escapement/runs.csv": RUNS + "Given,coho,2015,12000,,\nOver,coho,2020,,,80\nOver,coho,2021,5,1,6\n",
    "inbox/stocks/a.csv": "stock,species,min_age,region,goal_lower\nCrossed,coho,5,North,900\n",
    "inbox/stocks/b.csv": "stock,species,max_age,goal_upper\nCrossed,coho,4,100\n",
    "inbox/environment/a.csv": "series,year,value,unit\nrain,2000,1,mm\nsst,2000,1,\nsound,2000,1,\n",
    "inbox/environment/b.csv": "series,year,month,value,unit\nrain,2001,,1,m\nsst,2000,6,1,\n",
    "inbox/cwt_releases/r.csv": RELEASES + "T,010101,2,2000,2002,H,H1,TAGS,,,,900,\nT,020202,2,2001,2003,H,H1,TAGS,,,,1,\n",
    "inbox/cwt_recoveries/r.csv": """
        reporting_agency,run_year,recovery_id,fishery,tag_status,tag_code,sample_type,estimated_number
        X,2003,1,10,1,010101,1,4
        X,2004,2,10,1,020202,1,6
    """,
    "broodline.toml": """
        sources = [{ kind = "weir_counts", path = "inbox/weir_counts/b.csv", priority = 1 }]
        analyses.wide = { model = "stock_recruit", brood_years = [0, 9999] }
    """,
}  # fmt: skip


@pytest.fixture(scope="module")
def connection(made_once):
    folder = made_once("containment", lambda folder: build_marts(write(folder, FILES)))
    with open_read_only(folder / "warehouse.duckdb") as connection:
        yield connection


def test_a_washed_out_season_stays_partial_and_an_early_run_is_whole(connection):
    partial = connection.execute(
        "select stock, year from marts.annual_runs where is_partial"
    ).fetchall()
    assert set(partial) == {key for key in UNUSUAL_SEASONS if key[0].startswith("Washed")}
    spawners = connection.execute(
        "select stock, spawners from marts.brood_years where brood_year = 2015"
    )
    spawners = dict(spawners.fetchall())
    assert (spawners["Washed"], spawners["Given"]) == (None, 12000)
    assert spawners["Early"] == sum(
        int(line.split(",")[3]) for line in season("", 2015, last_day=25).split()
    )


def test_nothing_in_the_data_fails_a_blocking_check_and_a_given_escapement_ends_the_warning(
    connection,
):
    verdicts = {verdict.check_name: verdict for verdict in check_marts(connection)}
    assert [v.message for v in verdicts.values() if v.severity == "blocking" and not v.passed] == []
    warned = {flagged.stock for flagged in verdicts["season_cut_short"].stocks}
    assert warned == {stock for stock, _ in UNUSUAL_SEASONS if stock.startswith("Washed")}


def test_what_cannot_be_right_is_set_aside_with_its_files_and_rows(connection):
    assert [one.notice.text.replace("inbox/", "") for one in list_set_aside(connection)] == [
        "The age range of Crossed (coho) is set aside: its min_age is above its max_age. "
        "See stocks/a.csv, row 2 and stocks/b.csv, row 2",
        "The goal of Crossed (coho) is set aside: its goal_lower is above its goal_upper. "
        "See stocks/a.csv, row 2 and stocks/b.csv, row 2",
        "The 2020 run of Over (coho) is set aside: its run is less than its escapement or harvest "
        "(run 80, escapement 90). See escapement/runs.csv, row 3 and weir_counts/a.csv, row 4",
        "The 2020 season of Loss (coho) is set aside: its adult counts add up to -8. See weir_counts/a.csv, row 3",
        "The series rain is set aside: its files give it in m and in mm. "
        "See environment/a.csv, row 2 and environment/b.csv, row 2",
        "The series sst is set aside: its files give it at different time steps. "
        "See environment/a.csv, row 3 and environment/b.csv, row 3",
        "The 2001 tagged brood of TAGS (coho) is set aside: more tagged fish were recovered (6.0) than "
        "released (1). See cwt_releases/r.csv, row 3",
        "The 2010 tagged brood of Twice (coho) is set aside: its files say that 1,000 and 2,000 were released. "
        "See cwt_returns/a.csv, row 2 and cwt_returns/b.csv, row 2",
    ]
    kept = """
        select (select list(year) from marts.annual_runs where stock in ('Over', 'Loss')),
            (select list(series) from marts.environment), (select list(recovered_so_far) from marts.cwt_broods)"""
    assert connection.execute(kept).fetchone() == ([2021], ["sound"], [4])


def test_every_name_in_the_settings_that_matches_nothing_is_warned_of(connection):
    settings = parse_settings(b"""
        aliases = { Early = ["EARLY", "Erly"] }
        broods = { fill_ages = ["washed", "A"] }
        weirs = { fill_gaps = ["B"] }
        seasons = [{ life_stage = "fry", window = ["01-01", "02-01"], stocks = ["C"] }]
        covariates.c.series = { north = "sound", Nort = "soun" }
        covariates.o = { type = "overlap", stock = "D", species = "coho", life_stage = "fry" }
        flow_models.f = { flow = "Sound", rain = "E" }
        analyses.a = { model = "dfa", stocks = ["Early", "F"], regions = ["G"], species = "pink", brood_years = [198, 2015] }
    """)
    notices = list(
        warn_of_unmatched_settings(
            connection, settings, option_mentions=[], written_stocks=["Early"]
        )
    )
    assert {notice.text.split('names "')[-1].split('"')[0] for notice in notices[:-1]} == {
        *"ABCDEFG",
        "Erly",
        "Nort",
        "soun",
        "pink",
    }
    assert "brood_years has 198" in notices[-1].text


def test_years_in_the_settings_are_bounded(connection):
    assert connection.execute(
        "select first_brood_year, last_brood_year from settings.general"
    ).fetchone() == (1700, 2200)
    with pytest.raises(SettingsError, match=r"analyses\.a\.brood_years: 20150 is not a year"):
        parse_settings(b'analyses.a = { model = "dfa", brood_years = [1980, 20150] }')


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        (
            "escapement",
            RUNS + "X,coho,1990,5,5,10\nX,coho,1991,340,120,640\n",
            'row 3, column "run"',
        ),
        ("escapement", RUNS + "X,coho,1991,340,,300\n", "is less than"),
        ("escapement", RUNS + "X,coho,1991,,340,300\n", "is less than"),
        (
            "escapement",
            RUNS + "X,coho,2022,5,,\nX,coho,2162,6,,\n",
            'row 3, column "year": 2162 is in the future',
        ),
        ("weir_counts", COUNTS + "X,coho,2162-07-01,0\n", "2162-07-01 is in the future"),
        ("annual_counts", "stock,species,year,stage,count\nX,coho,2162,smolt,5\n", "in the future"),
        (
            "brood_tables",
            "stock,species,brood_year,spawners,recruits\nX,coho,2162,5,\n",
            "in the future",
        ),
    ],
)
def test_one_file_that_cannot_be_right_is_refused_with_its_row(tmp_path, kind, text, words):
    with pytest.raises(Refusal, match=words):
        read(tmp_path, text, kind)


def test_a_run_may_be_off_by_rounding(tmp_path):
    rows = read(
        tmp_path,
        RUNS + "X,coho,1990,5,5,12\nX,coho,1991,60000,40000,100090\nX,coho,1992,6,,5\n",
        "escapement",
    ).rows
    assert rows["run"].tolist() == [12, 100090, 5]
