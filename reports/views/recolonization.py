"""The view of recolonization: Figs. 2 to 5 and Tables 4 to 6 of Pess et al. (2012)."""

from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Chart, Row, TableBlock, Text, TextStyle
from reports.charts import Axis, AxisKind, Plot, plot_fitted_series
from reports.labels import column_heading
from reports.results import Results, tabulate_estimates
from reports.wording import format_number


def for_analysis(results: Results) -> Iterator[Block]:
    """Yield each population's verdict, charts of spawners, strays and flow, and the model tables.

    If no model was fitted, it yields only the verdicts.
    """
    verdicts = results.read("verdicts", subject=["before_harvest", "after_harvest"])
    if len(verdicts):
        yield Text(
            "\n".join(verdicts.sort_values(["stock", "subject"], ascending=[True, False])["detail"])
        )
    if results.read("candidates").empty:
        return
    series = results.read("series", selected=True)
    yield Text("Spawners, counted (dots) and fitted", TextStyle.HEADING)
    yield Row(
        [
            plot_fitted_series(
                str(stock), rows, x_title="Year", y=Axis("Spawners", AxisKind.LOG), height=220
            )
            for stock, rows in series[series["quantity"] == "spawners"].groupby("stock", sort=False)
        ],
        n_columns=3,
    )
    yield Text("Productivity, strays and flow", TextStyle.HEADING)
    rates = results.read("series", quantity="recruits_per_spawner")
    plot = Plot(Axis("Brood year", AxisKind.YEAR), Axis("Recruits per spawner", AxisKind.LOG))
    charts = [
        plot.build_chart(
            "Observed recruits per spawner, before harvest",
            plot.line(rates, "year", "observed", colour="stock"),
            plot.points(rates, "year", "observed", colour="stock"),
            plot.reference_line(y=1),
        )
    ]
    matrix = results.read("estimates", term="stray_probability")
    # An earlier release has no matrix, and has strays only where its selected model does.
    dispersal = {"candidate": matrix["candidate"].iloc[0]} if len(matrix) else {"selected": True}
    if len(strays := results.read("series", quantity="strays_across_barrier", **dispersal)):
        title = f"Strays that cross the barrier{_note_if_not_selected(strays)}"
        charts.append(
            plot_fitted_series(title, strays, x_title="Year", y=Axis("Fish", AxisKind.AMOUNT))
        )
    if len(years := series[series["quantity"] == "year_effect"]):
        axis = Axis("Multiplier", AxisKind.LOG)
        charts.append(plot_fitted_series("The effect of each year", years, x_title="Year", y=axis))
    yield Row(charts + list(_plot_flow_effect(results)))
    if len(matrix):
        yield from _build_straying_blocks(results, matrix)
    yield Text("Models and estimates", TextStyle.HEADING)
    ratios = results.read("estimates", term="evidence_ratio").set_index("candidate")["estimate"]
    ranking = results.rank_candidates("log_likelihood", "n_parameters", "aic", "aicc")
    yield TableBlock(
        f"Ranked by {column_heading(results.options['criterion'])}",
        ranking.join(ratios.clip(upper=1e6).rename("evidence_ratio_to_a_million"), on="candidate"),
    )
    yield TableBlock(
        "Estimates of the best model",
        tabulate_estimates(
            results.read("estimates", selected=True).query(
                "term not in ['evidence_ratio', 'stray_probability']"
            ),
            "stock",
        ),
    )
    correlations = results.read("correlations")[
        ["first_name", "second_name", "estimate", "n_observations"]
    ]
    yield TableBlock("Correlations between the counts", correlations, is_folded=True)
    yield TableBlock(
        "Observed and historical figures",
        tabulate_estimates(results.read("estimates", candidate=None), "stock"),
        is_folded=True,
    )


def _note_if_not_selected(rows: pd.DataFrame) -> str:
    """Return a suffix for a title if the rows come from a model that was not selected, or else ""."""
    return "" if rows["selected"].iloc[0] else ", in the best model with dispersal (not selected)"


def _build_straying_blocks(results: Results, matrix: pd.DataFrame) -> Iterator[Block]:
    """Yield a table of the share of each population's strays that goes to each other, and its caption."""
    names, candidate = matrix["stock"].unique(), matrix["candidate"].iloc[0]
    shares = matrix.pivot(index="stock", columns="region", values="estimate").loc[names, names]
    shares = shares.round(3).add_prefix("to ").rename_axis(index="from", columns=None)
    yield TableBlock(f"The matrix of straying{_note_if_not_selected(matrix)}", shares.reset_index())
    straying = results.read("estimates", term="straying", candidate=candidate)["estimate"].iloc[0]
    flags = "".join(f" The shares are {flag}." for flag in matrix["flag"].dropna().unique())
    yield Text(
        f'From the model "{candidate}", in which {format_number(100 * straying)}% of fish stray. '
        f"Each row shares out one population's strays. As in the paper, some of them land at "
        f"home.{flags}",
        TextStyle.CAPTION,
    )


def _plot_flow_effect(results: Results) -> Iterator[Chart]:
    """Yield a chart of flow's effect on returns on each side of the barrier, if the model has one."""
    curves = results.read("curves", selected=True)
    if len(curves):
        plot = Plot(
            Axis("Flow, less its long-run mean"), Axis("Multiplier of returns", AxisKind.AMOUNT)
        )
        curves["side"] = curves["quantity"].str.removeprefix("flow_multiplier_")
        yield plot.build_chart(
            "The effect of flow, either side of the barrier",
            plot.band(curves, "x", colour="side"),
            plot.line(curves, "x", colour="side"),
        )
