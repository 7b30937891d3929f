"""How forecasts, in-season projections and gap filling fare on real data."""

import datetime as dt
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import broodline, report, scratch
from models_py import in_season
from tests.support import build_marts, frame, write

SETTINGS = """
sources = [
  { kind = "brood_tables", path = "~/escapement/salmon_productivity*" },
  { kind = "escapement", path = "~/escapement/ayk*", values = { species = "chinook" } },
  { kind = "ages", path = "~/escapement/ayk*", values = { species = "chinook" } },
  { kind = "weir_counts", path = "~/weir/adfg/chilkoot*.csv", values = { stock = "Chilkoot weir" } },
  { kind = "weir_counts", path = "~/weir/adfg/Cop*", values = { stock = "Copper sonar", species = "red" } },
]
""".replace("~", "${BROODLINE_DATA}")
WEIRS = ("Chilkoot weir", "Copper sonar")


def forecasts(folder: Path) -> None:
    without = broodline("refresh", "-w", write(folder, {"broodline.toml": SETTINGS}))
    measured = broodline(
        "refresh",
        "-w",
        write(folder, {"broodline.toml": SETTINGS + 'analyses.next.model = "forecast"'}),
    )
    rows = frame(
        folder,
        """
        from results.estimates where selected and fit_id in (
            select fit_id from results.candidates where candidate = 'sibling')""",
    )
    stocks = rows.pivot(index="stock", columns="term", values="estimate").dropna(
        subset="coverage_80"
    )
    report(
        f"A refresh with {len(frame(folder, 'from results.fits'))} forecasts",
        measured,
        "one without",
        without.seconds,
    )
    held = np.average(stocks["coverage_80"], weights=stocks["n_intervals_scored"])
    print(
        f"{len(stocks)} stocks with ages: {(stocks['skill'] > 0).sum()} beat last year's run; median skill "
        f"{stocks['skill'].median():.2f}; median MAPE {stocks['mape'].median():.0%}; 80% "
        f"intervals held {held:.1%}"
    )
    named = stocks[stocks.index.str.fullmatch(r"Igushik|Kuskokwim|\w+_Yukon")]
    print(named[["mape", "skill", "coverage_80", "n_years_scored"]].round(2).to_string())


def projections(days: pd.DataFrame, timing: pd.DataFrame) -> None:
    for stock in WEIRS:
        stock_days = days[days["stock"] == stock]
        dates = timing.loc[timing["stock"] == stock, "median_date"]
        middle = dt.date(stock_days["year"].max(), 1, 1) + dt.timedelta(
            int(dates.dt.day_of_year.median()) - 1
        )
        terms = in_season.fit(stock_days, options=in_season.Options(as_of=middle))[
            "estimates"
        ].set_index("term")["estimate"]
        print(
            stock,
            f"on {middle:%d %B}:",
            terms[["mape", "skill", "coverage_80", "n_years_scored"]].round(2).to_dict(),
        )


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
    with scratch("pacific") as folder:
        forecasts(folder)
        where = f"where stock in {WEIRS}"
        days, timing = (
            frame(folder, f"from marts.{table} {where}") for table in ("daily_counts", "run_timing")
        )
    projections(days, timing)
    filling(days)


if __name__ == "__main__":
    main()
