import datetime as dt
import shutil

import pytest

from reports.blocks import Tiles
from reports.overview import OVERVIEW_SQL, Filters, read_overview
from reports.views.coast import build_map_blocks, build_status_blocks
from reports.views.outlook import build_outlook_blocks, find_leads
from tests.flows.small import ODD_NAME
from warehouse.database import open_read_only, writing
from warehouse.results import FITS as FIT_TABLE
from warehouse.results import OUTPUTS


def test_a_replay_or_an_early_period_does_not_stand_for_the_present(small, tmp_path):
    shutil.copyfile(small / "warehouse.duckdb", tmp_path / "warehouse.duckdb")
    with writing(tmp_path / "warehouse.duckdb") as connection:
        connection.execute("""
            delete from results.verdicts; delete from results.estimates;
            insert into results.fits (fit_id, analysis, model, stock)
            values ('1', 'a_early', 'stock_recruit', 'Plain'), ('2', 'b_all', 'stock_recruit', 'Plain');
            insert into results.verdicts (fit_id, analysis, stock, species, subject, verdict, year)
            values ('1', 'a_early', 'Plain', 'coho', 'status', 'green', 2005),
                ('2', 'b_all', 'Plain', 'coho', 'status', 'red', 2012);
            insert into results.estimates (fit_id, analysis, stock, species, selected, term, estimate)
            select a, b, 'Plain', 'coho', true, c, d from (values
                ('1', 'a_early', 's_msy', 100), ('2', 'b_all', 's_msy', 700),
                ('3', 'a_replay', 'forecast', 50), ('3', 'a_replay', 'forecast_year', 2008),
                ('4', 'next', 'forecast', 40), ('4', 'next', 'forecast_year', 2013)) as t(a, b, c, d)""")
        row = connection.execute(OVERVIEW_SQL).df().set_index("stock").loc["Plain"]
    assert row[["status", "s_msy", "forecast", "forecast_year"]].tolist() == ["red", 700, 40, 2013]


def test_smsy_is_the_corrected_one_where_the_status_uses_that(small, tmp_path):
    shutil.copyfile(small / "warehouse.duckdb", tmp_path / "warehouse.duckdb")
    with writing(tmp_path / "warehouse.duckdb") as connection:
        connection.execute(
            """update results.fits set options = '{"corrected": true}' where stock = 'Plain'"""
        )
        shown = connection.execute(OVERVIEW_SQL).df().set_index("stock")["s_msy"]
        stored = (
            connection.sql("from results.estimates where selected")
            .df()
            .set_index(["stock", "term"])
        )
    assert shown["Plain"] == stored["estimate"]["Plain", "s_msy_corrected"]
    assert shown[ODD_NAME] == stored["estimate"][ODD_NAME, "s_msy"]


FITS = {
    "curve": ("stock_recruit", "Plain", "status", "green", 2012, 100),
    "own": ("state_space", "Plain", "status", "amber", 2012, 200),
    "pooled": ("state_space", None, "status", "red", 2012, 300),
    "unconverged": ("state_space", "Plain", "goal", "below", 2012, None),
    "early": ("state_space", "Plain", "status", "red", 2005, 400),
}


@pytest.mark.parametrize(
    ("others", "speaker"),
    [
        ("own pooled", "own"),
        ("pooled unconverged", "pooled"),
        ("unconverged", "curve"),
        ("early", "curve"),
    ],
)
def test_a_state_space_fit_speaks_for_a_stock_if_it_gives_a_status_as_recent_as_any(
    small, tmp_path, others, speaker
):
    shutil.copyfile(small / "warehouse.duckdb", tmp_path / "warehouse.duckdb")
    with writing(tmp_path / "warehouse.duckdb") as connection:
        connection.execute("delete from results.verdicts; delete from results.estimates")
        for name in ("curve", *others.split()):
            model, stock, subject, verdict, year, s_msy = FITS[name]
            labels = {"fit_id": [name], "analysis": [name], "stock": ["Plain"], "species": ["coho"]}
            FIT_TABLE.insert(connection, labels | {"model": [model], "stock": [stock]})
            OUTPUTS["verdicts"].insert(
                connection, labels | {"subject": [subject], "verdict": [verdict], "year": [year]}
            )
            OUTPUTS["estimates"].insert(
                connection, labels | {"term": ["s_msy"], "estimate": [s_msy], "selected": [True]}
            )
        row = connection.execute(OVERVIEW_SQL).df().set_index("stock").loc["Plain"]
    assert (row["status"], row["s_msy"]) == (FITS[speaker][3], FITS[speaker][5])


@pytest.mark.parametrize(("year", "is_old"), [(2017, False), (2018, True)])
def test_a_status_grows_old_after_five_years_and_no_coordinates_give_no_map(small, year, is_old):
    with open_read_only(small / "warehouse.duckdb") as connection:
        stocks = read_overview(connection, year)
    plain = stocks[stocks["stock"] == "Plain"]
    assert (plain["is_old"].item(), "2012 (old)" in plain["summary"].item()) == (is_old, is_old)
    counts, *texts = build_status_blocks(plain, year)
    tiles = counts.tiles
    assert any("do not say how these stocks stand today" in one.text for one in texts) == is_old
    assert [tile.is_old for tile in tiles if tile.value == "1"] == [is_old]
    assert list(build_map_blocks(stocks, year)) == []


@pytest.mark.parametrize(
    ("filters", "names"),
    [
        (Filters(status=("red",)), "Hemlock Spruce Willow"),
        (Filters(status=("red", "amber", "recent")), "Hemlock Spruce Ginger Maple"),
        (Filters(status=("green", "old")), "Creek"),
        (Filters(species=("sockeye",), region=("Simulated North",)), "Alder Birch Cedar"),
        (Filters(search="CREEK below"), "Hemlock Maple Willow"),
        (Filters(species=("pink",), region=("Simulated North",)), ""),
    ],
)
def test_the_filters_on_the_demos_red_amber_and_green_stocks(overview, filters, names):
    assert [name.split()[1] for name in filters.apply(overview)["stock"]] == names.split()


@pytest.fixture(scope="module")
def overview(demo):
    with open_read_only(demo / "warehouse.duckdb") as connection:
        return read_overview(connection, dt.date.today().year)


@pytest.mark.parametrize("first_day", [-40, 150])
def test_a_forecast_and_a_projection_name_a_run_by_the_same_year(
    demo, overview, tmp_path, first_day
):
    shutil.copyfile(demo / "warehouse.duckdb", tmp_path / "warehouse.duckdb")
    stock = overview[overview["stock"] == "Simulated Alder River"].iloc[0]
    year = int(stock["forecast_year"])
    with writing(tmp_path / "warehouse.duckdb") as connection:
        days = "quantity = 'running_total_80'"
        connection.execute(f"""
            update results.curves
            set x = x + {first_day} - (select min(x) from results.curves where {days}) where {days}""")
        blocks = build_outlook_blocks(connection, stock, find_leads(connection, stock), year)
        forecast, season = next(block for block in blocks if isinstance(block, Tiles)).tiles[-2:]
    assert (forecast.label, season.label) == (f"Forecast for {year}", f"Projected count for {year}")
    assert season.note.endswith(f"The season of {year - 1}-{year % 100:02}") == (first_day < 1)
