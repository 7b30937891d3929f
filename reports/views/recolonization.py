"""Recolonization: Figs. 2 to 5 and Tables 4 to 6 of Pess et al. (2012)."""

from collections.abc import Iterator

from reports.blocks import Block, Chart, Row, Table, Text
from reports.charts import Axis, Plot, fitted_series
from reports.results import Results, estimates_table
from reports.wording import in_words

_PLURALS = {"self-sustaining": "Self-sustaining", "sink": "Sinks", "undetermined": "Undetermined"}


def for_analysis(results: Results) -> Iterator[Block]:
    best, verdicts = results.rows("candidates", selected=True).iloc[0], results.rows("verdicts")
    after = verdicts[verdicts["subject"] == "after_harvest"]
    groups = [
        f" {title} after harvest: {in_words(names)}."
        for verdict, title in _PLURALS.items()
        if (names := after.loc[after["verdict"] == verdict, "stock"].tolist())
    ]
    effects = (
        "growth and harvest alone"
        if best["candidate"] == "none"
        else f"these effects: {best['candidate']}"
    )
    yield Text(f"The best model has {effects}.{''.join(groups)}", "finding")
    if len(verdicts):
        yield Text(
            "\n".join(verdicts.sort_values(["stock", "subject"], ascending=[True, False])["detail"])
        )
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
    for quantity, title, y in (
        ("strays_across_barrier", "Strays that cross the barrier", Axis("Fish", "amount")),
        ("year_effect", "The effect of each year", Axis("Multiplier", "log")),
    ):
        if len(rows := series[series["quantity"] == quantity]):
            charts.append(fitted_series(title, rows, "Year", y))
    yield Row(charts + list(_flow(results)))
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
            results.rows("estimates", selected=True).query("term != 'evidence_ratio'"), "stock"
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
