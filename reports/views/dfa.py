"""Shared trends: Figs. 2 to 7 of Ohlberger et al. (2016)."""

import json
from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Chart, Row, Table, Text
from reports.charts import Axis, Plot, fitted_series, forest, small_multiples
from reports.results import Results, estimates_table, frame, named
from reports.wording import figure

_TREND = Axis("Trend (unitless)")


def for_analysis(results: Results) -> Iterator[Block]:
    best = results.rows("candidates", selected=True).iloc[0]
    spec = json.loads(best["spec"])
    estimates = named(results.rows("estimates", selected=True)).sort_values(["region", "name"])
    series = named(results.rows("series", selected=True))
    fitted = series[series["quantity"] == "fitted"]
    if spec["trends"]:
        yield Text("Trends and loadings, after varimax rotation", "heading")
    yield Text(f"The first model by AICc has {best['candidate']}.", "caption")
    for number in range(1, spec["trends"] + 1):
        trend = series[series["quantity"] == f"trend_{number}"]
        loadings = estimates[estimates["term"] == f"loading_{number}"]
        yield Row(
            [
                _by_line(f"Trend {number}", trend, _TREND),
                forest(
                    f"Loadings on trend {number}",
                    loadings,
                    "name",
                    Axis("Loading"),
                    colour="region",
                ),
            ]
        )
    yield from _other_analyses(results)
    yield from _covariates(results, estimates, spec["covariates"])
    yield Text("Fitted productivity", "heading")
    y = Axis("SD")
    charts = [_by_line(str(name), rows, y, 180) for name, rows in fitted.groupby("name")]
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


def _by_line(title: str, rows: pd.DataFrame, y: Axis, height: int = 300) -> Chart:
    """A fitted series, with pink salmon's odd and even lines apart."""
    colour = "brood_line" if rows["brood_line"].nunique() > 1 else None
    return fitted_series(title, rows, "Brood year", y, height, colour=colour)


def _other_analyses(results: Results) -> Iterator[Block]:
    """Every factor analysis side by side, as the paper sets its regions beside the whole."""
    query = (
        "select analysis from results.fits where model = 'dfa' and stock is null and status = 'ok'"
    )
    names = frame(results.connection, f"{query} order by rowid")["analysis"].tolist()
    if len(names) < 2:
        return
    rows, charts = [], []
    for name in names:
        other = Results(results.connection, name)
        series, verdicts = other.rows("series", selected=True), other.rows("verdicts")
        effects = verdicts[verdicts["subject"] == "effect"]
        supported = ", ".join(effects.loc[effects["verdict"] == "supported", "term"])
        rows.append(
            {
                "analysis": name,
                "stocks": len(series[["stock", "species"]].dropna().drop_duplicates()),
                "broods": f"{series['year'].min()}-{series['year'].max()}",
                "sharing": next(
                    iter(verdicts.loc[verdicts["subject"] == "sharing", "verdict"]), None
                ),
                "supported_covariates": supported or ("none" if len(effects) else None),
                "first_by_aicc": other.rows("candidates", selected=True)["candidate"].iloc[0],
            }
        )
        trends = series[series["quantity"].str.startswith("trend_")]
        charts += [
            _by_line(f"{name}: {str(quantity).replace('_', ' ')}", own, _TREND, 180)
            for quantity, own in trends.groupby("quantity")
        ]
    yield Text("Beside the other factor analyses", "heading")
    yield Table("Each analysis", pd.DataFrame(rows).dropna(axis="columns", how="all"))
    yield Row(charts, 3)


def _covariates(results: Results, estimates: pd.DataFrame, chosen: list[str]) -> Iterator[Block]:
    weights = results.rows("estimates", candidate=None, stock=None).sort_values(
        "estimate", ascending=False
    )
    weights = weights[weights["term"].str.startswith("weight_")]
    if weights.empty:
        return
    yield Text("Covariates", "heading")
    plot = Plot(Axis("Summed Akaike weight", "share"), Axis("", "name"))
    weights["covariate"] = weights["term"].str.removeprefix("weight_")
    title = "Each covariate's weight in the ranking, which is not a test"
    axis = Axis("Effect (SD of productivity per SD)")
    yield Row([
        *(forest(f"Effect of {name}", estimates[estimates["term"] == name], "name", axis, colour="region")
          for name in chosen),
        plot.chart(title, plot.bars(weights, "estimate", "covariate")),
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
