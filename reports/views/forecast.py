"""Next year's run, and how the forecasts have fared."""

from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Row, Table, Text
from reports.charts import Axis, Plot
from reports.results import Results

SKILL = ["mape", "rmse", "skill", "coverage_80", "n_years_scored"]


def _wide(estimates: pd.DataFrame, index: list[str], terms: list[str]) -> pd.DataFrame:
    return (
        estimates.pivot(index=index, columns="term", values="estimate")
        .reindex(columns=terms)
        .reset_index()
    )


def for_stock(results: Results) -> Iterator[Block]:
    estimates = results.rows("estimates")
    terms = estimates[estimates["selected"]].set_index("term")
    series = results.rows("series", selected=True, quantity="forecast_80")
    plot = Plot(Axis("Return year", "year"), Axis("Run", "amount"))
    charts = [
        plot.chart(
            "Each year's forecast from the years before it, with its 80% interval",
            plot.band(series, "year", label="forecast"),
            plot.line(series, "year", label="forecast"),
            plot.points(series, "year", "observed", label="run"),
        )
    ]
    ages = terms[terms.index.str.startswith("forecast_age_")]
    if len(ages):
        by_age = Plot(Axis("Fish", "amount"), Axis("", "name"))
        ages = ages.assign(age="Age " + ages.index.str.removeprefix("forecast_age_"))
        charts.append(by_age.chart("The forecast by age", by_age.bars(ages, "estimate", "age")))
    yield Row(charts, len(charts))
    weights = results.rows("candidates").set_index("candidate")["weight"]
    methods = _wide(estimates, ["candidate"], ["rank", "forecast", *SKILL]).join(
        weights, on="candidate"
    )
    yield Table("The methods", methods.sort_values("rank", na_position="first"), is_folded=True)


def for_analysis(results: Results) -> Iterator[Block]:
    estimates, key = results.rows("estimates", selected=True), ["stock", "species"]
    table = _wide(estimates, key, ["forecast_year", "forecast", *SKILL])
    ends = (
        estimates[estimates["term"] == "forecast_80"]
        .set_index(key)[["lower", "upper"]]
        .add_suffix("_80")
    )
    table = table.join(ends, on=key)
    yield Table(
        "Forecasts", table[[*key, "forecast_year", "forecast", "lower_80", "upper_80", *SKILL]]
    )
    yield Text("Each stock's page has its past forecasts, ages and methods.", "caption")
