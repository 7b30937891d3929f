"""Age classes, whole runs, juveniles and other people's forecasts, from the files to the model's input."""

import pytest

from flows.fitting.plan import run_query
from tests.support import build_marts, frame, write
from warehouse.database import open_read_only

FILES = {
    "inbox/brood_tables/teal.csv": """
        stock,species,brood_year,spawners,recruits,1.2,1.3,2.2
        Teal,sockeye,2000,50,600,100,200,300
        Teal,sockeye,2001,60,60,10,20,30
        Teal,sockeye,2002,70,6,1,2,3
        Teal,sockeye,2003,80,15,4,5,6
    """,
    "inbox/escapement/runs.csv": """
        stock,species,year,escapement,harvest
        Teal,sockeye,2006,100,300
        Tern,coho,2006,10,30
    """,
    "inbox/ages/ages.csv": """
        stock,species,year,component,age,value
        Teal,sockeye,2006,escapement,1.3,50
        Teal,sockeye,2006,escapement,2.2,50
        Teal,sockeye,2006,harvest,1.3,90
        Teal,sockeye,2006,harvest,2.2,10
        Tern,coho,2006,run,3,30
        Tern,coho,2006,run,4,10
    """,
    "inbox/annual_counts/smolts.csv": """
        stock,species,year,life_stage,origin,count
        Tern,coho,2004,smolt,wild,700
        Tern,coho,2004,smolt,hatchery,200
        Tern,coho,2005,smolt,wild,
        Tern,coho,2005,smolt,hatchery,300
    """,
    "inbox/forecasts/office.csv": """
        Stock,Species,Return year,Preseason forecast,Lower 80,Upper 80,Agency
        TEAL,red,2005,"1,000",500,2000,Area office
        Teal,sockeye,2009,70,,,area Office
        Tael,sockeye,2005,9,,,Area office
    """,
}


@pytest.fixture(scope="module")
def folder(made_once):
    return made_once("forecast_inputs", lambda folder: build_marts(write(folder, FILES)))


@pytest.fixture(scope="module")
def rows(folder):
    with open_read_only(folder / "warehouse.duckdb") as connection:
        return run_query(connection, "forecast", {}).df()


def test_european_ages_stay_apart_and_a_brood_table_serves_the_unsampled_years(rows):
    aged = rows.query("part == 'run'").dropna(subset="age")
    fish = {
        key: dict(zip(one["age"], one["fish"], strict=True))
        for key, one in aged.groupby(["stock", "year"])
    }
    assert fish["Teal", 2005] == {"1.2": 10, "1.3": 200, "2.2": 300}
    assert fish["Teal", 2006] == pytest.approx({"1.3": 50 + 270, "2.2": 50 + 30})
    assert fish["Tern", 2006] == {"3": 30, "4": 10}
    years = aged.query("stock == 'Teal'").groupby("year").first()
    assert years["run"].to_dict() == {2005: 510, 2006: 400, 2007: 9}
    assert years["is_from_broods"].tolist() == [True, False, True]


def test_a_count_of_juveniles_with_a_blank_part_is_unknown(rows):
    juveniles = rows.query("part == 'juveniles'")[["year", "juveniles", "abundance"]]
    assert juveniles.to_numpy().tolist() == [[2004, "smolt", 900]]


def test_forecasts_meet_their_runs_and_one_of_an_unknown_stock_is_kept_but_makes_no_stock(
    folder, rows
):
    forecasts = frame(
        folder, "select stock, year, source, forecast, upper, run from marts.forecasts"
    )
    assert forecasts.fillna(-1).to_numpy().tolist() == [
        ["Tael", 2005, "Area office", 9, -1, -1],
        ["Teal", 2005, "Area office", 1000, 2000, 510],
        ["Teal", 2009, "Area office", 70, -1, -1],
    ]
    assert (
        set(rows["stock"]) == set(frame(folder, "from marts.stocks")["stock"]) == {"Teal", "Tern"}
    )
