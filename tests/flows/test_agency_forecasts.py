"""Forecasts beside the agencies' own, and the record of those published."""

import pandas as pd
import pytest

from benchmarks.forecast_scores import score_against_agencies, score_pink_survey
from reports.blocks import TableBlock, Text
from reports.results import Results
from reports.views import forecast
from tests.flows.nights import whole_night
from tests.support import copy_case, frame
from warehouse.database import open_read_only

PINK = "SEAK pink harvest"


@pytest.fixture(scope="module")
def case(shared, made_once):
    """The case, refreshed first without the last pink salmon run and with another one wrong."""

    def make(folder):
        file = copy_case(shared, "forecasts", folder) / "inbox/escapement/seak_pink_harvest.csv"
        whole, early = file.read_bytes(), pd.read_csv(file).query("year < 2025")
        early.loc[early["year"] == 2023, "escapement"] *= 2
        early.to_csv(file, index=False)
        assert whole_night(folder).exit_code == 0
        frame(folder, "from results.estimates").to_pickle(folder / "first.pickle")
        file.write_bytes(whole)
        assert whole_night(folder).exit_code == 0

    return made_once("agency_forecasts", make)


def test_our_forecasts_have_less_error_than_the_agencies(case):
    scores = score_against_agencies(case)
    for key, n_runs, published, margin in (
        (("University of Washington", "sockeye"), 120, 0.360, 1),
        (("ADF&G", "sockeye"), 128, 0.409, 1),
        (("ADF&G", "chinook"), 24, 0.431, 1.03),
    ):
        assert scores.loc[key, "runs"] == n_runs
        assert scores.loc[key, "theirs"] == pytest.approx(published, abs=0.001)
        assert scores.loc[key, "ours"] < margin * published
    assert score_pink_survey(case)["combined"] <= 0.30


def test_the_record_keeps_the_first_forecast_and_scores_it_when_the_run_comes(case):
    first = pd.read_pickle(case / "first.pickle").set_index(["stock", "candidate", "term"])
    then = first.loc[(PINK, "combined", "forecast_80"), ["estimate", "lower", "upper"]].tolist()
    record = frame(case, "from history.forecasts").set_index(["stock", "year"])
    old, new = record.loc[PINK, 2025], record.loc[PINK, 2026]
    assert old[["forecast", "lower_80", "upper_80"]].tolist() == then
    assert old["run"] == 21_260_300
    assert old["is_within_80"] == (then[1] <= old["run"] <= then[2])
    assert old["is_late"]
    replayed = f"from results.series where selected and stock = '{PINK}' and year = 2025"
    assert old["forecast"] != pytest.approx(frame(case, replayed)["estimate"][0], rel=0.01)
    assert pd.isna(new["run"])
    assert new["run_id"] != old["run_id"]
    assert len(record) == 13
    assert (record["run_id"] == old["run_id"]).sum() == 12


def test_the_pages_show_each_source_and_the_record_with_the_caveat(case):
    with open_read_only(case / "warehouse.duckdb") as connection:
        of_analysis = list(forecast.for_analysis(Results(connection, "by_age")))
        of_stock = list(forecast.for_stock(Results(connection, "by_survey", PINK, "pink")))
    tables, words = [], []
    for blocks in (of_analysis, of_stock):
        tables.append({one.title: one.rows for one in blocks if isinstance(one, TableBlock)})
        words.append(" ".join(one.text for one in blocks if isinstance(one, Text)))
        assert "today's revised data" in words[-1]
    scores = score_against_agencies(case)
    pooled = tables[0]["Beside other forecasters"].set_index(["source", "species"]).loc["ADF&G"]
    columns = ["runs", "our_log_error", "their_log_error"]
    assert pooled[columns].to_numpy() == pytest.approx(
        scores.loc["ADF&G"][["runs", "ours", "theirs"]].to_numpy()
    )
    assert pooled.loc["chinook", "verdict_on_ours"] == "cannot tell"
    assert tables[1]["Beside other forecasters"]["our_log_error"].item() == pytest.approx(
        scores.loc[("NOAA and ADF&G", "pink"), "ours"]
    )
    assert "No published forecast can be scored yet" in words[0]
    assert "can be scored: 1." in words[1]
