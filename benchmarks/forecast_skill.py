"""How forecasts, in-season projections and gap filling fare on real data."""

import datetime as dt
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.forecast_scores import score_against_agencies, score_hindcasts, score_pink_survey
from benchmarks.measure import broodline, report, scratch
from flows.fitting.plan import run_query
from models_py import in_season
from tests.support import build_marts, frame, write
from warehouse.database import open_read_only

SETTINGS = """
sources = [
  { kind = "weir_counts", path = "~/weir/adfg/chilkoot*.csv", values = { stock = "Chilkoot weir" } },
  { kind = "weir_counts", path = "~/weir/adfg/Cop*", values = { stock = "Copper sonar", species = "red" } },
]
analyses.next.model = "forecast"
""".replace("~", "${BROODLINE_DATA}")
WEIRS = ("Chilkoot weir", "Copper sonar")


def forecasts() -> None:
    with scratch("pacific") as folder:
        without = broodline("refresh", "-w", folder)
    with scratch("pacific") as folder:
        with (folder / "broodline.toml").open("a") as settings:
            settings.write('\n[analyses.next]\nmodel = "forecast"\n')
        measured = broodline("refresh", "-w", folder)
        n_fits = len(frame(folder, "from results.fits where model = 'forecast'"))
        years, smoother = score_hindcasts(folder), score_hindcasts(folder, "smoother")
    report(f"The Pacific case with {n_fits} forecasts", measured, "one without", without.seconds)
    scores = years.merge(smoother.rename(columns={"log_error": "smoother"}).drop(columns="is_held"))
    for by in (scores.assign(species="all"), scores):
        groups = by.groupby("species")
        means = groups[["log_error", "smoother", "is_held"]].mean()
        print(means.assign(stocks=groups["stock"].nunique(), runs=groups.size()).round(3))
    stocks = scores.groupby("stock")[["log_error", "smoother"]].mean()
    print(f"{(stocks['log_error'] < stocks['smoother']).sum()} stocks beat the smoother")
    with scratch("forecasts") as folder:
        broodline("refresh", "-w", folder)
        print(score_against_agencies(folder).round(3).to_string())
        print(score_pink_survey(folder).round(3).to_string())


def projections(folder: Path) -> None:
    """Projects each weir's last season on its usual middle day, without and with our preseason forecasts."""
    timing = frame(folder, "from marts.run_timing")
    with open_read_only(folder / "warehouse.duckdb") as connection:
        days = run_query(connection, "in_season", {"life_stage": "adult"}).df()
    for stock in WEIRS:
        stock_days = days[days["stock"] == stock]
        dates = timing.loc[timing["stock"] == stock, "median_date"]
        middle = dt.date(stock_days["year"].max(), 1, 1) + dt.timedelta(
            int(dates.dt.day_of_year.median()) - 1
        )
        for label, rows in (("alone", stock_days.drop(columns="preseason")), ("with", stock_days)):
            result = in_season.fit(rows, options=in_season.Options(as_of=middle))
            terms = result["estimates"].set_index("term")["estimate"]
            scores = terms[["mape", "skill", "coverage_80", "n_years_scored"]].round(3).to_dict()
            print(stock, f"on {middle:%d %B}, {label}:", scores)


def filling(days: pd.DataFrame) -> None:
    """Blanks one run of real days in the middle 80% of each season, for three lengths of gap."""
    random, copies = np.random.default_rng(1), []
    for length in (1, 3, 10):
        for (stock, _), season in days.dropna(subset="count").groupby(["stock", "year"]):
            share = season["count"].cumsum() / season["count"].sum()
            start = random.choice(season["date"][share.between(0.1, 0.9)])
            gap = season["date"].between(start, start + np.timedelta64(length - 1, "D"))
            copies.append(
                season.assign(
                    stock=f"{stock}, {length}",
                    truth=season["count"],
                    count=season["count"].mask(gap),
                )
            )
    blanked = pd.concat(copies)[["stock", "species", "date", "count", "truth"]]
    with scratch() as folder:
        build_marts(
            write(
                folder,
                {
                    "broodline.toml": "weirs.fill_gaps = true",
                    "inbox/weir_counts/days.csv": blanked.to_csv(index=False),
                },
            )
        )
        both = frame(folder, "from marts.daily_counts").merge(blanked.drop(columns="count"))
    both["missed"] = both["truth"].where(both["filled"].notna())
    years = both.groupby(["stock", "year"])[["filled", "missed", "truth"]].sum().query("missed > 0")
    errors = pd.DataFrame(
        {
            "error of the days": (years["filled"] - years["missed"]).abs() / years["missed"],
            "error of the total": (years["filled"] - years["missed"]).abs() / years["truth"],
            "shortfall unfilled": years["missed"] / years["truth"],
        }
    )
    print(
        "Median errors by weir and length of gap:",
        errors.groupby("stock").median().round(3).to_string(),
        sep="\n",
    )


def main() -> None:
    forecasts()
    with scratch() as folder:
        broodline("refresh", "-w", write(folder, {"broodline.toml": SETTINGS}))
        projections(folder)
        days = frame(folder, "from marts.daily_counts")
    filling(days)


if __name__ == "__main__":
    main()
