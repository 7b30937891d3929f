"""`history.forecasts` from one release to the next."""

import math

import pytest

from warehouse import results
from warehouse.database import writing
from warehouse.loading.known import KnownFiles
from warehouse.releases.forecast_record import record_forecasts
from warehouse.releases.runs import Run
from warehouse.releases.store import Release, keep_release
from warehouse.workspace import Workspace


class Releases:
    """Builds releases that hold one forecast and some runs."""

    def __init__(self, folder):
        self.workspace, self.kept = Workspace.at(folder), []

    def add(self, year, forecast, runs, *, stock="Teal", keeps_record=True, lacks_harvest=()):
        """Returns the record as (year, forecast, run, log_error, is_within_80)."""
        run = Run(run_id=str(len(self.kept)), started_at=f"2020-03-0{len(self.kept) + 1} 00:00:00")
        path, record = self.workspace.folder("build") / "new.duckdb", None
        with writing(path) as connection:
            row = {"analysis": "a", "stock": stock, "species": "coho", "year": year}
            row |= {"selected": True, "candidate": "combined", "quantity": "forecast_80"}
            row |= {"estimate": forecast, "lower": forecast / 2, "upper": forecast * 2}
            results.OUTPUTS["series"].write(connection, [row])
            connection.execute("create schema marts")
            connection.execute(
                "create table marts.stocks as select ? stock, 'coho' species", [stock]
            )
            connection.execute(
                "create table marts.whole_runs as "
                "select *, unnest(?) as year, unnest(?) as run, unnest(?) as is_harvest_unknown "
                "from marts.stocks",
                [list(runs), list(runs.values()), [year in lacks_harvest for year in runs]],
            )
            if keeps_record:
                record_forecasts(
                    connection,
                    self.workspace,
                    (self.kept or [None])[-1],
                    run,
                    {"Tern": ["teal"]} if stock == "Tern" else {},
                )
                record = connection.execute(
                    "select year, forecast, run, log_error, is_within_80 from history.forecasts order by 1"
                ).fetchall()
        self.kept.append(Release(id=run.run_id, created_at=run.started_at, known=KnownFiles()))
        keep_release(self.workspace, self.kept[-1], path, b"")
        return record


def unscored(year, forecast):
    return year, forecast, None, None, None


@pytest.fixture
def releases(tmp_path):
    return Releases(tmp_path)


def test_the_first_forecast_stays_and_its_score_follows_the_run(releases):
    assert releases.add(2020, 100, {2019: 50}) == [unscored(2020, 100)]
    assert releases.add(2020, 140, {2019: 90}) == [unscored(2020, 100)]
    assert releases.add(2021, 70, {2020: 150}) == [
        (2020, 100, 150, pytest.approx(math.log(1.5)), True),
        unscored(2021, 70),
    ]
    assert releases.add(2021, 75, {2020: 40}, stock="TEAL") == [
        (2020, 100, 40, pytest.approx(math.log(2.5)), False),
        unscored(2021, 70),
    ]
    assert releases.add(2021, 75, {2020: 0})[0] == (2020, 100, 0, None, False)


@pytest.mark.parametrize("runs", [{2015: 5}, {2016: 5}])
def test_a_replay_of_a_past_year_is_not_recorded(releases, runs):
    assert releases.add(2015, 100, runs) == []


def test_the_record_outlives_a_damaged_release(releases):
    releases.add(2020, 100, {2019: 50})
    releases.add(2020, 140, {2019: 90})
    releases.kept[-1].database(releases.workspace).write_bytes(b"damaged")
    assert releases.add(2020, 160, {2019: 95}) == [unscored(2020, 100)]


def test_the_record_starts_with_what_an_earlier_version_published(releases):
    releases.add(2020, 100, {2019: 50}, keeps_record=False)
    assert releases.add(2021, 70, {2020: 100}) == [(2020, 100, 100, 0, True), unscored(2021, 70)]


def test_the_record_follows_a_stock_that_aliases_renames(releases):
    releases.add(2020, 100, {2019: 50})
    assert releases.add(2020, 140, {2019: 50}, stock="Tern") == [unscored(2020, 100)]


def test_a_run_is_scored_only_once_it_has_the_harvest_that_earlier_runs_had(releases):
    releases.add(2020, 100, {2019: 50})
    runs = {2018: 50, 2019: 50, 2020: 100}
    assert releases.add(2021, 70, runs, lacks_harvest=[2020])[0] == unscored(2020, 100)
    assert releases.add(2021, 70, runs, lacks_harvest=runs)[0] == (2020, 100, 100, 0, True)
