"""Shared trends: Figs. 2 to 7 of Ohlberger et al. (2016)."""

import json
from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Row, Table, Text
from reports.charts import Axis, Plot, fitted_series, forest, small_multiples
from reports.results import Results, estimates_table, named
from reports.wording import figure, in_words, percent
from warehouse.errors import counted


def for_analysis(results: Results) -> Iterator[Block]:
    best = results.rows("candidates", selected=True).iloc[0]
    spec = json.loads(best["spec"])
    estimates = named(results.rows("estimates", selected=True)).sort_values(["region", "name"])
    series = named(results.rows("series", selected=True))
    fitted = series[series["quantity"] == "fitted"]
    explained = 1 - (fitted["observed"] - fitted["estimate"]).var() / fitted["observed"].var()
    drivers = (
        f", with {in_words(spec['covariates'])}," if spec["covariates"] else ", with no covariate,"
    )
    yield Text(
        f"{counted(spec['trends'], 'shared trend')}{drivers} best describe the productivity of "
        f"{fitted['name'].nunique()} stocks, and account for {percent(explained)} of its variation. "
        f"That model holds {percent(best['weight'])} of the weight among "
        f"{counted(len(results.rows('candidates')), 'model')}.",
        "finding",
    )
    yield Text("Trends and loadings, after varimax rotation", "heading")
    for number in range(1, spec["trends"] + 1):
        trend = series["quantity"] == f"trend_{number}"
        loadings = estimates["term"] == f"loading_{number}"
        yield Row([
            fitted_series(f"Trend {number}", series[trend], "Brood year", Axis("Trend (unitless)")),
            forest(f"Loadings on trend {number}", estimates[loadings], "name", Axis("Loading"),
                   colour="region"),
        ])  # fmt: skip
    yield from _covariates(results, estimates, spec["covariates"])
    yield Text("Fitted productivity", "heading")
    y = Axis("SD")
    charts = [
        fitted_series(str(name), rows, "Brood year", y, 180)
        for name, rows in fitted.groupby("name")
    ]
    yield from small_multiples(charts)
    yield Table(
        "Fitted series",
        fitted[["name", "year", "observed", "estimate", "lower", "upper"]],
        is_folded=True,
    )
    yield from _forecasts(results)
    yield Text("Ranking", "heading")
    yield Table(
        "The leading models, by AICc", results.ranking("log_likelihood", "n_parameters", "aicc")
    )
    yield Table(
        "Estimates of the best model", estimates_table(estimates, "stock", "region"), is_folded=True
    )


def _covariates(results: Results, estimates: pd.DataFrame, chosen: list[str]) -> Iterator[Block]:
    weights = results.rows("estimates", candidate=None, stock=None).sort_values(
        "estimate", ascending=False
    )
    if weights.empty:
        return
    yield Text("Covariates", "heading")
    plot = Plot(Axis("Summed Akaike weight", "share"), Axis("", "name"))
    weights["covariate"] = weights["term"].str.removeprefix("weight_")
    axis = Axis("Effect (SD of productivity per SD)")
    yield Row([
        *(forest(f"Effect of {name}", estimates[estimates["term"] == name], "name", axis, colour="region")
          for name in chosen),
        plot.chart("Support for each covariate", plot.bars(weights, "estimate", "covariate")),
    ])  # fmt: skip


def _forecasts(results: Results) -> Iterator[Block]:
    yield Text("Forecast errors, one brood ahead", "heading")
    plot, charts = Plot(Axis("RMSE (standard deviations)", "amount"), Axis("", "name")), []
    rivals = ("model", "trends_only", "last_value", "random")
    for prefix, title in (
        ("rmse", "Fitted to all years, as in the paper"),
        ("honest_rmse", "Refitted on the past alone"),
    ):
        rows = named(results.rows("estimates", term=[f"{prefix}_{rival}" for rival in rivals]))
        if len(rows):
            rows["rival"] = rows["term"].str.removeprefix(f"{prefix}_").str.replace("_", " ")
            means = rows.groupby("rival", sort=False)["estimate"].mean()
            summary = ", ".join(f"{rival} {figure(mean, 2)}" for rival, mean in means.items())
            charts.append(
                plot.chart(
                    f"{title}: {summary}", plot.points(rows, "estimate", "name", colour="rival")
                )
            )
    yield Row(charts)
    for detail in results.rows("verdicts", subject="honest_forecasts")["detail"]:
        yield Text(detail, "caption")
