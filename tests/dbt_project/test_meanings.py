"""Runs, seasons, origins, jacks and tag flags, from the files through the marts and checks to the models."""

import datetime as dt
from pathlib import Path

import duckdb
import numpy as np
import pytest

from expectations.verdicts import check_marts
from flows.fitting.analyses import validate_analyses
from flows.fitting.plan import plan_jobs
from models_py.cwt_survival.broods import select_tagged_broods
from models_py.result import Result
from tests.support import build_marts, estimate, frame, headline, load, read, verdicts, write
from warehouse.database import open_read_only, writing
from warehouse.results import create_results
from warehouse.settings.load import load_settings
from warehouse.workspace import Workspace

WINTER = (Path(__file__).parents[1] / "warehouse/hard_files/winter_run.csv").read_text()
PEAK_DAYS, SPREAD_DAYS = 60, 20


def daily_counts(stock, opening_month, opening_day):
    """Simulated seasons, alike but for their day of opening. The last has been counted for 55 days."""
    lines = []
    for number, year in enumerate(range(2012, 2024)):
        opens = dt.date(year, opening_month, opening_day)
        days = np.arange(55 if year == 2023 else 110)
        fish = (100 + 9 * number) * np.exp(
            -0.5 * ((days - PEAK_DAYS + number % 5) / SPREAD_DAYS) ** 2
        )
        lines += [
            f"{stock},steelhead,{opens + dt.timedelta(int(d))},{n:.0f}\n"
            for d, n in zip(days, fish, strict=True)
        ]
    return "".join(lines)


def hatchery_runs():
    """A simulated stock with 400 spawners a year, of which 3 in 4 are hatchery fish."""
    return "".join(f"Mixed,coho,{year},{400 + year % 4 * 10},0.75\n" for year in range(1990, 2010))


def recoveries():
    """Two agencies report a tenth of a percent of each brood, but the second lacks the last run year."""
    rows = [
        (agency, brood + 3, f"0{brood - 1990}0101", "" if brood == 1997 else 10)
        for brood in range(1994, 2000)
        for agency in ("X", "Y")
        if (agency, brood) != ("Y", 1999)
    ]
    return "".join(
        f"{a},{year},{i},2,10,1,{code},1,{n}\n" for i, (a, year, code, n) in enumerate(rows)
    )


FILES = {
    "broodline.toml": """
        [covariates]
        midpoint = { type = "run_date" }
        [analyses.winter]
        model = "in_season"
        stocks = ["Winter", "Summer"]
        [analyses.twins]
        model = "stock_recruit"
        stocks = ["Twin"]
        [analyses.mixed]
        model = "stock_recruit"
        stocks = ["Mixed"]
        [analyses.tags]
        model = "cwt_survival"
    """,
    "inbox/stocks/stocks.csv": """
        stock,species,season_start,min_age,max_age
        Alder Falls,steelhead,10-01,,
        Winter,steelhead,11-01,,
        Mixed,coho,,3,3
        Filled,coho,,3,3
        Counted,coho,,3,3
    """,
    "inbox/weir_counts/winter.csv": WINTER
    + WINTER.partition("\n")[2].replace("Alder Falls", "Uncut"),
    "inbox/weir_counts/seasons.csv": "stock,species,date,count\n"
    + daily_counts("Winter", 11, 5)
    + daily_counts("Summer", 5, 5),
    "inbox/weir_counts/early.csv": "stock,species,date,count\nTwin,421,2020-06-20,30\n",
    "inbox/weir_counts/late.csv": "stock,species,date,count\nTwin,422,2020-08-01,700\n",
    "inbox/weir_counts/jacks.csv": """
        stock,species,date,life_stage,count
        Jacks,coho,2020-09-01,adult,1000
        Jacks,coho,2020-09-01,jack,500
    """,
    "inbox/annual_counts/origins.csv": """
        stock,species,year,life_stage,origin,count
        Counted,coho,2000,adult,wild,60
        Counted,coho,2000,adult,hatchery,40
        Counted,coho,2003,adult,wild,50
        Counted,coho,2003,adult,hatchery,450
    """,
    "inbox/escapement/runs.csv": "stock,species,year,escapement,hatchery_fraction\n"
    + hatchery_runs()
    + "Filled,coho,2000,100,0.2\nFilled,coho,2001,100,0.4\nFilled,coho,2003,200,\nAll ages,coho,2020,1500,\n",
    "inbox/ages/ages.csv": """
        stock,species,year,age,value
        Jacks,coho,2020,2,1
        Jacks,coho,2020,3,2
        All ages,coho,2020,2,1
        All ages,coho,2020,3,2
    """,
    "inbox/cwt_releases/releases.csv": (
        "record_code,tag_code_or_release_id,species,brood_year,first_release_date,rearing_type,"
        "hatchery_location_code,hatchery_location_name,stock_location_code,stock_location_name,"
        "cwt_1st_mark_count,cwt_2nd_mark_count,study_integrity\n"
        + "".join(
            f"T,0{brood - 1990}0101,2,{brood},{brood + 2},H,C1,TERN HATCHERY,,,10000,,{'ND'[brood == 1995]}\n"
            for brood in range(1994, 2000)
        )
        + "T,090909,2,1994,1996,W,,,C1,PLOVER CREEK,500,,N\n"
    ),
    "inbox/cwt_recoveries/recoveries.csv": (
        "reporting_agency,run_year,recovery_id,species,fishery,tag_status,tag_code,sample_type,"
        "estimated_number\n" + recoveries()
    ),
}


@pytest.fixture(scope="module")
def folder(made_once):
    def make(folder):
        with writing(build_marts(write(folder, FILES)) / "warehouse.duckdb") as connection:
            create_results(connection)

    return made_once("meanings", make)


@pytest.fixture(scope="module")
def failed_checks(folder):
    with open_read_only(folder / "warehouse.duckdb") as connection:
        return {v.check_name: v for v in check_marts(connection) if not v.passed}


def rows(folder, query):
    return [
        tuple(row) for row in frame(folder, query).astype(object).replace({np.nan: None}).to_numpy()
    ]


def plan(folder, name):
    """The analysis's model, and its jobs by stock."""
    analyses = validate_analyses(load_settings(Workspace.at(folder)))
    analysis = next(analysis for analysis in analyses if analysis.name == name)
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as connection:
        return analysis.model, {job.fit.stock: job for job in plan_jobs(connection, analysis)}


def test_a_winter_run_belongs_to_the_year_in_which_it_ends(folder):
    expected = [(2020, 100), (2021, 1000), (2022, 50)]
    for query in (
        "year, total from marts.run_timing",
        "year, escapement from marts.annual_runs",
        "brood_year, spawners from marts.brood_years",
    ):
        assert rows(folder, f"select {query} where stock = 'Alder Falls' order by 1") == expected


def test_a_winter_runs_date_is_counted_from_its_own_new_year(folder):
    query = "select year, value from marts.covariates where stock = '{}' and year = {}"
    assert rows(folder, query.format("Alder Falls", 2021)) == [(2021, 20)]
    # The same simulated season peaks on the same day of its run, 184 days after the summer one's opening.
    (_, winter), (_, summer) = rows(folder, query.format("Winter", 2014)) + rows(
        folder, query.format("Summer", 2013)
    )
    assert winter + 365 - summer == 184


def test_only_a_run_that_its_season_cuts_in_two_is_warned_of(failed_checks):
    check = failed_checks["run_spans_seasons"]
    assert [flag.stock for flag in check.stocks] == ["Uncut"]
    assert "season_start" in check.message


def test_a_winter_run_is_projected_as_the_same_run_in_summer_is(folder):
    model, jobs = plan(folder, "winter")
    results = {}
    for stock, job in jobs.items():
        options = job.options.model_copy(update={"as_of": job.data["date"].max().date()})
        results[stock] = model.fit_stock(job.data, job.covariates, options)
    winter, summer = (estimate(results[stock], "projected_total") for stock in ("Winter", "Summer"))
    figures = ["estimate", "lower", "upper"]
    assert winter[figures].tolist() == pytest.approx(summer[figures].tolist())
    assert verdicts(results["Winter"], "in_season")["year"].item() == 2024


def test_runs_in_separate_files_are_separate_stocks_that_the_rivers_name_reaches(folder):
    query = "select stock, escapement from marts.annual_runs where stock like 'Twin%' order by 1"
    assert rows(folder, query) == [("Twin (early)", 30), ("Twin (late)", 700)]
    assert set(plan(folder, "twins")[1]) == {"Twin (early)", "Twin (late)"}


def test_a_count_without_its_run_is_not_given_to_either(tmp_path):
    files = {name: text for name, text in FILES.items() if name.endswith(("early.csv", "late.csv"))}
    assert not load(write(tmp_path, files))[1]
    write(tmp_path, {"inbox/escapement/twin.csv": "stock,species,year,esc\nTwin,sockeye,2019,5\n"})
    (warning,) = load(tmp_path)[1]
    assert "twin.csv" in warning and "without a run" in warning


def test_hatchery_spawners_are_parents_but_not_recruits(folder):
    query = (
        "select stock, spawners, recruits, has_filled_origins from marts.brood_years "
        "where brood_year = 2000 and stock in ('Counted', 'Filled', 'Mixed') order by 1"
    )
    assert rows(folder, query) == [
        ("Counted", 100, pytest.approx(50), False),
        ("Filled", 100, pytest.approx(200 * (1 - 0.3)), True),
        ("Mixed", 400, pytest.approx(430 / 4), False),
    ]


def test_a_stock_that_hatcheries_keep_level_is_not_said_to_replace_itself(folder):
    model, jobs = plan(folder, "mixed")
    job = jobs["Mixed"]
    assert (job.data["recruits"] / job.data["spawners"]).mean() == pytest.approx(0.25, abs=0.01)
    assert "replace" in headline(model.fit_stock(job.data, job.covariates, job.options))


def test_jacks_are_in_both_a_run_and_its_ages_or_in_neither(folder):
    query = "select age, fish from marts.returns_at_age where stock = '{}' and fish > 0 order by 1"
    assert rows(folder, query.format("Jacks")) == [(3, 1000)]
    assert rows(folder, query.format("All ages")) == [(2, 500), (3, 1000)]


def test_tagged_broods_with_a_destroyed_group_or_no_estimates_stay_out_of_the_fit(
    folder, failed_checks
):
    query = (
        "select brood_year, recovery_rate from marts.cwt_broods where flag is not null order by 1"
    )
    assert rows(folder, query) == [(1995, None), (1997, None)]
    assert failed_checks["tagged_brood_unusable"].n_failed == 2
    job, result = plan(folder, "tags")[1][None], Result()
    options = job.options.model_copy(update={"min_broods": 2})
    kept = select_tagged_broods(job.data.query("stock == 'TERN HATCHERY'"), options, result)
    assert set(kept.years) == {1996, 1998}


def test_a_hatchery_and_a_wild_stock_with_one_code_are_two_stocks(folder):
    query = "select stock, released from marts.cwt_broods where brood_year = 1994 order by 1"
    assert rows(folder, query) == [("PLOVER CREEK", 500), ("TERN HATCHERY", 10000)]


def test_a_run_year_that_an_agency_has_not_reported_counts_until_the_settings_end_before_it(
    folder, failed_checks, tmp_path
):
    query = "select sum(recovered) from marts.cwt_returns where brood_year = 1999"
    assert "Y" in failed_checks["run_year_partial"].message
    assert rows(folder, query) == [(10,)]
    files = {name: text for name, text in FILES.items() if "cwt_" in name}
    build_marts(write(tmp_path, files | {"broodline.toml": "cwt = { last_whole_year = 2001 }"}))
    assert rows(tmp_path, query) in ([(None,)], [(0,)])
    # Coho may return up to age 4.
    complete = "select max(brood_year) from marts.cwt_broods where is_complete"
    assert (rows(folder, complete), rows(tmp_path, complete)) == ([(1998,)], [(1997,)])


def test_the_rising_half_of_a_winter_run_is_not_taken_for_running_totals(tmp_path):
    text = (
        "stock,species,date,count\n"
        + daily_counts("Winter", 11, 5).partition("Winter,steelhead,2023-11")[0]
    )
    assert read(tmp_path, text, "weir_counts").notices == []
