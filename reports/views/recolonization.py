"""Recolonization: Figs. 2 to 5 and Tables 4 to 6 of Pess et al. (2012)."""

from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Chart, Row, Table, Text
from reports.charts import Axis, Plot, fitted_series
from reports.results import Results, estimates_table


def for_analysis(results: Results) -> Iterator[Block]:
    verdicts = results.rows("verdicts", subject=["before_harvest", "after_harvest"])
    if len(verdicts):
        yield Text(
            "\n".join(verdicts.sort_values(["stock", "subject"], ascending=[True, False])["detail"])
        )
    if results.rows("candidates").empty:
        return
    series = results.rows("series", selected=True)
    yield Text("Spawners, counted (dots) and fitted", "heading")
    yield Row([
        fitted_series(str(stock), rows, "Year", Axis("Spawners", "log"), 220)
        for stock, rows in series[series["quantity"] == "spawners"].groupby("stock", sort=False)
    ], 3)  # fmt: skip
    yield Text("Productivity, strays and flow", "heading")
    rates = results.rows("series", quantity="recruits_per_spawner")
    plot = Plot(Axis("Brood year", "year"), Axis("Recruits per spawner", "log"))
    charts = [plot.chart(
        "Observed recruits per spawner, before harvest", plot.line(rates, "year", "observed", colour="stock"),
        plot.points(rates, "year", "observed", colour="stock"), plot.rule(y=1),
    )]  # fmt: skip
    matrix = results.rows("estimates", term="stray_probability")
    # An earlier release has no matrix, and has strays only where its selected model does.
    dispersal = {"candidate": matrix["candidate"].iloc[0]} if len(matrix) else {"selected": True}
    if len(strays := results.rows("series", quantity="strays_across_barrier", **dispersal)):
        title = f"Strays that cross the barrier{_unless_selected(strays)}"
        charts.append(fitted_series(title, strays, "Year", Axis("Fish", "amount")))
    if len(years := series[series["quantity"] == "year_effect"]):
        axis = Axis("Multiplier", "log")
        charts.append(fitted_series("The effect of each year", years, "Year", axis))
    yield Row(charts + list(_flow(results)))
    if len(matrix):
        yield from _straying_matrix(results, matrix)
    yield Text("Models and estimates", "heading")
    ratios = results.rows("estimates", term="evidence_ratio").set_index("candidate")["estimate"]
    ranking = results.ranking("log_likelihood", "n_parameters", "aic", "aicc")
    yield Table(
        f"Ranked by {results.options['criterion']}",
        ranking.join(ratios.clip(upper=1e6).rename("evidence_ratio_to_a_million"), on="candidate"),
    )
    yield Table(
        "Estimates of the best model",
        estimates_table(
            results.rows("estimates", selected=True).query(
                "term not in ['evidence_ratio', 'stray_probability']"
            ),
            "stock",
        ),
    )
    correlations = results.rows("correlations")[
        ["first_name", "second_name", "estimate", "n_observations"]
    ]
    yield Table("Correlations between the counts", correlations, is_folded=True)
    yield Table(
        "Observed and historical figures",
        estimates_table(results.rows("estimates", candidate=None), "stock"),
        is_folded=True,
    )


def _unless_selected(rows: pd.DataFrame) -> str:
    return "" if rows["selected"].iloc[0] else ", in the best model with dispersal (not selected)"


def _straying_matrix(results: Results, matrix: pd.DataFrame) -> Iterator[Block]:
    names, candidate = matrix["stock"].unique(), matrix["candidate"].iloc[0]
    shares = matrix.pivot(index="stock", columns="region", values="estimate").loc[names, names]
    shares = shares.round(3).add_prefix("to ").rename_axis(index="from", columns=None)
    yield Table(f"The matrix of straying{_unless_selected(matrix)}", shares.reset_index())
    straying = results.rows("estimates", term="straying", candidate=candidate)["estimate"].iloc[0]
    flags = "".join(f" The shares are {flag}." for flag in matrix["flag"].dropna().unique())
    yield Text(
        f'From the model "{candidate}", in which {straying:.2%} of fish stray. Each row shares out '
        f"one population's strays. As in the paper, some of them land at home.{flags}",
        "caption",
    )


def _flow(results: Results) -> Iterator[Chart]:
    curves = results.rows("curves", selected=True)
    if len(curves):
        plot = Plot(Axis("Flow, less its long-run mean"), Axis("Multiplier of returns", "amount"))
        curves["side"] = curves["quantity"].str.removeprefix("flow_multiplier_")
        yield plot.chart(
            "The effect of flow, either side of the barrier",
            plot.band(curves, "x", colour="side"),
            plot.line(curves, "x", colour="side"),
        )
