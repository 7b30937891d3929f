"""Synchrony and the portfolio effect: Table 1 and Figs. 2 to 4 of Thorson et al. (2014)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reports.blocks import Block, Chart, Row, Table, Text
from reports.charts import Axis, Plot, fitted_series, forest, small_multiples
from reports.results import Results, estimates_table, named
from reports.wording import percent

_SOURCES = {
    "sigma_alpha_stock": "Among stocks (spatial)",
    "sigma_alpha_year": "Among years, shared",
    "sigma_alpha_interaction": "Among years, independent",
    "sigma_alpha_residual": "Independent, with counting error",
}


def for_analysis(results: Results) -> Iterator[Block]:
    best = results.rows("candidates", selected=True).iloc[0]
    terms = results.rows("estimates", selected=True, stock=None).set_index("term", drop=False)
    state = "" if best["converged"] else " It did not converge."
    yield Text(
        f"The figures are of the selected configuration: {best['candidate']}.{state}", "caption"
    )
    sources = terms[terms.index.isin(_SOURCES)].assign(
        source=lambda rows: rows["term"].map(_SOURCES)
    )
    years = results.rows("series", quantity="year_effect")
    yield Row(
        [
            forest(
                "Where productivity varies",
                sources,
                "source",
                Axis("Standard deviation of log productivity", "amount"),
                reference=None,
            ),
            *([_histograms(results)] if "synchrony" in terms.index else []),
            fitted_series(
                "The shared effect of each year", years, "Brood year", Axis("Effect, log scale")
            ),
            forest(
                "Each stock's productivity",
                named(results.rows("estimates", term="stock_effect")).sort_values("estimate"),
                "name",
                Axis("Effect, log scale"),
            ),
        ]
    )
    yield from _curves(results, terms)
    yield Text("Configurations and convergence", "heading")
    yield Table(
        f"Ranked by {results.options['criterion']}, with posterior medians", _table_1(results)
    )
    yield Table(
        "Estimates of the best, with 95% and 68% intervals", estimates_table(terms), is_folded=True
    )
    diagnostics = results.rows("diagnostics", selected=True).fillna({"term": "(whole fit)"})
    yield Table(
        "Diagnostics of the best", diagnostics[["term", "statistic", "value"]], is_folded=True
    )


def _histograms(results: Results) -> Chart:
    draws = results.rows("draws", selected=True, term=["synchrony", "mean_pairwise_correlation"])
    edges = np.linspace(min(draws["value"].min(), 0), 1.0001, 31)
    rows = pd.concat(
        pd.DataFrame({"x": (edges[1:] + edges[:-1]) / 2, "share": np.histogram(own, edges)[0] / len(own),
                      "term": str(term).replace("_", " ")})
        for term, own in draws.groupby("term")["value"]
    )  # fmt: skip
    plot = Plot(Axis("Synchrony"), Axis("Share of the draws", "share"))
    return plot.chart(
        "Two measures of synchrony", plot.line(rows, "x", "share", colour="term"), height=220
    )


def _curves(results: Results, terms: pd.DataFrame) -> Iterator[Block]:
    curves = results.rows("curves")
    x, y = (
        Axis(curves[name].iloc[0].replace("_", " ").capitalize(), "amount")
        for name in ("x_name", "quantity")
    )
    plot, stocks = Plot(x, y), named(curves[curves["stock"].notna()])
    typical = stocks[stocks["year"].isna()]
    yield Text("Production curves", "heading")
    yield Row(
        [
            plot.chart(
                "A line a stock, in its typical year",
                plot.threads(typical, "x", "estimate", "name"),
            ),
            plot.chart(
                "A line a year, for the typical stock",
                plot.threads(curves[curves["stock"].isna()], "x", "estimate", "year"),
            ),
        ]
    )
    charts = []
    for name, rows in stocks.groupby("name"):
        own = rows[rows["year"].isna()]
        yearly = rows[rows["year"].notna() & rows["estimate"].notna()]
        top = 1.3 * max(rows["observed"].max(), own["estimate"].max())
        layers = (
            plot.threads(yearly, "x", "estimate", "year"),
            plot.band(own, "x"),
            plot.line(own, "x"),
        )
        charts.append(
            plot.chart(
                str(name),
                *layers,
                plot.points(rows, "x", "observed", about="year"),
                height=190,
                top=top,
            )
        )
    yield from small_multiples(charts)
    caption = "Grey lines are single years, and dots are what was counted in each."
    if "zero_inflation" in terms.index:
        caption += (
            " The curves are for sites that hold fish. The dots include the "
            f"{percent(terms.loc['zero_inflation', 'estimate'])} that hold none, and lie that much lower."
        )
    yield Text(caption, "caption")


def _table_1(results: Results) -> pd.DataFrame:
    estimates = results.rows("estimates", stock=None)
    shown = estimates[estimates["term"].str.fullmatch(r"(sigma_|synchrony|max_)\D*")]
    medians = shown.pivot(index="candidate", columns="term", values="estimate")
    medians = medians[sorted(medians, key=lambda term: (term != "synchrony", term[0] != "s"))]
    diagnostics = results.rows("diagnostics").groupby(["statistic", "candidate"])["value"]
    highest, lowest = diagnostics.max(), diagnostics.min()
    table = (
        results.ranking("dic", "dic_variance", "looic")
        .join(highest["r_hat"].rename("worst_r_hat"), on="candidate")
        .join(
            np.minimum(lowest["ess_bulk"], lowest["ess_tail"]).round().rename("least_ess"),
            on="candidate",
        )
        .join(highest["divergences"].rename("divergences"), on="candidate")
        .join(medians, on="candidate")
    )
    leading = ["candidate", "delta", "converged", *medians]
    return table[[*leading, *table.columns.drop(leading)]]
