"""The view of dynamic factor analysis (shared trends): Figs. 2 to 7 of Ohlberger et al. (2016)."""

import json
from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Chart, Row, TableBlock, Text, TextStyle
from reports.charts import (
    Axis,
    AxisKind,
    Plot,
    arrange_small_multiples,
    plot_fitted_series,
    plot_forest,
)
from reports.charts.maps import plot_estimate_map
from reports.labels import candidate_label
from reports.results import Results, add_display_names, add_places, query_frame, tabulate_estimates
from reports.wording import format_number

_TREND_AXIS = Axis("Trend (unitless)")


def for_analysis(results: Results) -> Iterator[Block]:
    """Yield the best model's trends, loadings, effects, fits and forecast errors, then the ranking."""
    best = results.read("candidates", selected=True).iloc[0]
    spec = json.loads(best["spec"])
    estimates = add_display_names(results.read("estimates", selected=True)).sort_values(
        ["region", "name"]
    )
    placed = add_places(results.connection, estimates)
    series = add_display_names(results.read("series", selected=True))
    fitted = series[series["quantity"] == "fitted"]
    if spec["trends"]:
        yield Text("Trends and loadings, after varimax rotation", TextStyle.HEADING)
    yield Text(
        f"The first model by AICc has {candidate_label(best['candidate'])}.", TextStyle.CAPTION
    )
    for number in range(1, spec["trends"] + 1):
        trend = series[series["quantity"] == f"trend_{number}"]
        loadings = estimates[estimates["term"] == f"loading_{number}"]
        on_map = placed[placed["term"] == f"loading_{number}"]
        charts = [
            _plot_by_brood_line(f"Trend {number}", trend, y=_TREND_AXIS),
            *plot_estimate_map(f"Where stocks follow trend {number}", on_map, "Loading"),
            plot_forest(
                f"Loadings on trend {number}",
                loadings,
                name_column="name",
                x=Axis("Loading"),
                colour="region",
            ),
        ]
        yield Row(charts, n_columns=len(charts))
    yield from _compare_factor_analyses(results)
    yield from _build_covariate_blocks(results, estimates, spec["covariates"])
    yield Text("Fitted productivity", TextStyle.HEADING)
    y = Axis("Productivity (SD)")
    charts = [
        _plot_by_brood_line(str(name), rows, y=y, height=180)
        for name, rows in fitted.groupby("name")
    ]
    yield from arrange_small_multiples(charts)
    yield TableBlock(
        "Fitted series",
        fitted[["name", "year", "observed", "estimate", "lower", "upper"]],
        is_folded=True,
    )
    yield from _build_forecast_blocks(results)
    yield Text("Ranking", TextStyle.HEADING)
    yield TableBlock(
        "The leading models, by AICc",
        results.rank_candidates("log_likelihood", "n_parameters", "aicc"),
    )
    yield TableBlock(
        "Estimates of the best model",
        tabulate_estimates(estimates, "stock", "region"),
        is_folded=True,
    )


def _plot_by_brood_line(title: str, rows: pd.DataFrame, *, y: Axis, height: int = 300) -> Chart:
    """Return a chart of a fitted series, with pink salmon's odd and even years in separate colours."""
    colour = "brood_line" if rows["brood_line"].nunique() > 1 else None
    return plot_fitted_series(title, rows, x_title="Brood year", y=y, height=height, colour=colour)


def _compare_factor_analyses(results: Results) -> Iterator[Block]:
    """Yield a table and trend charts of all the release's factor analyses, if there are two or more.

    The paper compares its regions with the whole coast in the same way.
    """
    query = (
        "select analysis from results.fits where model = 'dfa' and stock is null and status = 'ok'"
    )
    names = query_frame(results.connection, f"{query} order by rowid")["analysis"].tolist()
    if len(names) < 2:
        return
    rows, charts = [], []
    for name in names:
        other = Results(results.connection, name)
        series, verdicts = other.read("series", selected=True), other.read("verdicts")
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
                "first_by_aicc": other.read("candidates", selected=True)["candidate"].iloc[0],
            }
        )
        trends = series[series["quantity"].str.startswith("trend_")]
        charts += [
            _plot_by_brood_line(
                f"{name}: {str(quantity).replace('_', ' ')}", trend, y=_TREND_AXIS, height=180
            )
            for quantity, trend in trends.groupby("quantity")
        ]
    yield Text("Beside the other factor analyses", TextStyle.HEADING)
    yield TableBlock("Each analysis", pd.DataFrame(rows).dropna(axis="columns", how="all"))
    yield Row(charts, n_columns=3)


def _build_covariate_blocks(
    results: Results, estimates: pd.DataFrame, selected_covariates: list[str]
) -> Iterator[Block]:
    """Yield charts of each selected covariate's effect per stock, and of all covariates' Akaike weights.

    Yields nothing if no covariate has a weight.
    """
    weights = results.read("estimates", candidate=None, stock=None).sort_values(
        "estimate", ascending=False
    )
    weights = weights[weights["term"].str.startswith("weight_")]
    if weights.empty:
        return
    yield Text("Covariates", TextStyle.HEADING)
    plot = Plot(Axis("Summed Akaike weight", AxisKind.SHARE), Axis("", AxisKind.NAME))
    weights["covariate"] = weights["term"].str.removeprefix("weight_")
    title = "Each covariate's weight in the ranking, which is not a test"
    axis = Axis("Effect (SD of productivity per SD)")
    yield Row(
        [
            *(
                plot_forest(
                    f"Effect of {name}",
                    estimates[estimates["term"] == name],
                    name_column="name",
                    x=axis,
                    colour="region",
                )
                for name in selected_covariates
            ),
            plot.build_chart(title, plot.bars(weights, "estimate", "covariate")),
        ]
    )


def _build_forecast_blocks(results: Results) -> Iterator[Block]:
    """Yield charts that compare each stock's forecast error under the model and under simpler methods."""
    yield Text("Forecast errors, one brood ahead", TextStyle.HEADING)
    plot, charts = (
        Plot(Axis("RMSE (standard deviations)", AxisKind.AMOUNT), Axis("", AxisKind.NAME)),
        [],
    )
    methods = ("model", "trends_only", "last_value", "random")
    for prefix, title in (
        ("rmse", "Fitted to all years, as in the paper"),
        ("honest_rmse", "Refitted on the past alone"),
    ):
        rows = add_display_names(
            results.read("estimates", term=[f"{prefix}_{method}" for method in methods])
        )
        if len(rows):
            rows["method"] = rows["term"].str.removeprefix(f"{prefix}_").str.replace("_", " ")
            means = rows.groupby("method", sort=False)["estimate"].mean()
            summary = ", ".join(
                f"{method} {format_number(mean, 2)}" for method, mean in means.items()
            )
            charts.append(
                plot.build_chart(
                    f"{title}: {summary}", plot.points(rows, "estimate", "name", colour="method")
                )
            )
    yield Row(charts)
    for detail in results.read("verdicts", subject="honest_forecasts")["detail"]:
        yield Text(detail, TextStyle.CAPTION)
