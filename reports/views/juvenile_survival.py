"""The view of synchrony in juvenile survival: Table 1 and Figs. 2 to 4 of Thorson et al. (2014).

Low synchrony among stocks is what gives the portfolio effect.
"""

from collections.abc import Iterator

import numpy as np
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
from reports.labels import candidate_label, column_heading
from reports.results import Results, add_display_names, tabulate_estimates
from reports.wording import format_percent

_VARIATION_LABELS = {
    "sigma_alpha_stock": "Among stocks (spatial)",
    "sigma_alpha_year": "Among years, shared",
    "sigma_alpha_interaction": "Among years, independent",
    "sigma_alpha_residual": "Independent, with counting error",
}


def for_analysis(results: Results) -> Iterator[Block]:
    """Yield the selected model's sources of variation, synchrony and curves, then tables of all fits."""
    best = results.read("candidates", selected=True).iloc[0]
    terms = results.read("estimates", selected=True, stock=None).set_index("term", drop=False)
    convergence_note = "" if best["converged"] else " It did not converge."
    yield Text(
        f"The figures are of the selected configuration: {candidate_label(best['candidate'])}."
        + convergence_note,
        TextStyle.CAPTION,
    )
    sources = terms[terms.index.isin(_VARIATION_LABELS)].assign(
        source=lambda rows: rows["term"].map(_VARIATION_LABELS)
    )
    years = results.read("series", quantity="year_effect")
    yield Row(
        [
            plot_forest(
                "Where productivity varies",
                sources,
                name_column="source",
                x=Axis("Standard deviation of log productivity", AxisKind.AMOUNT),
                reference=None,
            ),
            *([_plot_synchrony(results)] if "synchrony" in terms.index else []),
            plot_fitted_series(
                "The shared effect of each year",
                years,
                x_title="Brood year",
                y=Axis("Effect, log scale"),
            ),
            plot_forest(
                "Each stock's productivity",
                add_display_names(results.read("estimates", term="stock_effect")).sort_values(
                    "estimate"
                ),
                name_column="name",
                x=Axis("Effect, log scale"),
            ),
        ]
    )
    yield from _build_curve_blocks(results, terms)
    yield Text("Configurations and convergence", TextStyle.HEADING)
    yield TableBlock(
        f"Ranked by {column_heading(results.options['criterion'])}, with posterior medians",
        _tabulate_configurations(results),
    )
    yield TableBlock(
        "Estimates of the best, with 95% and 68% intervals",
        tabulate_estimates(terms),
        is_folded=True,
    )
    diagnostics = results.read("diagnostics", selected=True).fillna({"term": "(whole fit)"})
    yield TableBlock(
        "Diagnostics of the best", diagnostics[["term", "statistic", "value"]], is_folded=True
    )


def _plot_synchrony(results: Results) -> Chart:
    """Return a chart of the posterior distributions of synchrony and of the mean pairwise correlation."""
    draws = results.read("draws", selected=True, term=["synchrony", "mean_pairwise_correlation"])
    edges = np.linspace(min(draws["value"].min(), 0), 1.0001, 31)
    rows = pd.concat(
        pd.DataFrame(
            {
                "x": (edges[1:] + edges[:-1]) / 2,
                "share": np.histogram(values, edges)[0] / len(values),
                "term": str(term).replace("_", " "),
            }
        )
        for term, values in draws.groupby("term")["value"]
    )
    plot = Plot(Axis("Synchrony"), Axis("Share of the draws", AxisKind.SHARE))
    return plot.build_chart(
        "Two measures of synchrony", plot.line(rows, "x", "share", colour="term"), height=220
    )


def _build_curve_blocks(results: Results, terms: pd.DataFrame) -> Iterator[Block]:
    """Yield charts of juveniles against spawners: by stock, by year, and then one chart per stock."""
    curves = results.read("curves")
    x, y = (
        Axis(curves[name].iloc[0].replace("_", " ").capitalize(), AxisKind.AMOUNT)
        for name in ("x_name", "quantity")
    )
    plot, stocks = Plot(x, y), add_display_names(curves[curves["stock"].notna()])
    typical = stocks[stocks["year"].isna()]
    yield Text("Production curves", TextStyle.HEADING)
    yield Row(
        [
            plot.build_chart(
                "One line per stock, in its typical year",
                plot.thin_lines(typical, "x", "estimate", per="name"),
            ),
            plot.build_chart(
                "One line per year, for the typical stock",
                plot.thin_lines(curves[curves["stock"].isna()], "x", "estimate", per="year"),
            ),
        ]
    )
    charts = []
    for name, rows in stocks.groupby("name"):
        typical_year = rows[rows["year"].isna()]
        yearly = rows[rows["year"].notna() & rows["estimate"].notna()]
        y_max = 1.3 * max(rows["observed"].max(), typical_year["estimate"].max())
        layers = (
            plot.thin_lines(yearly, "x", "estimate", per="year"),
            plot.band(typical_year, "x"),
            plot.line(typical_year, "x"),
        )
        charts.append(
            plot.build_chart(
                str(name),
                *layers,
                plot.points(rows, "x", "observed", hover="year"),
                height=190,
                y_max=y_max,
            )
        )
    yield from arrange_small_multiples(charts)
    caption = "Grey lines are single years, and dots are what was counted in each."
    if "zero_inflation" in terms.index:
        caption += (
            " The curves are for sites that hold fish. The dots include the "
            f"{format_percent(terms.loc['zero_inflation', 'estimate'])} that hold none, "
            "and lie that much lower."
        )
    yield Text(caption, TextStyle.CAPTION)


def _tabulate_configurations(results: Results) -> pd.DataFrame:
    """Return the ranked models with their posterior medians and convergence, as in the paper's Table 1."""
    estimates = results.read("estimates", stock=None)
    shown = estimates[estimates["term"].str.fullmatch(r"(sigma_|synchrony|max_)\D*")]
    medians = shown.pivot(index="candidate", columns="term", values="estimate")
    medians = medians[sorted(medians, key=lambda term: (term != "synchrony", term[0] != "s"))]
    diagnostics = results.read("diagnostics").groupby(["statistic", "candidate"])["value"]
    highest, lowest = diagnostics.max(), diagnostics.min()
    table = (
        results.rank_candidates("dic", "dic_variance", "looic")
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
