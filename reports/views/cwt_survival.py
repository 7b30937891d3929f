"""The view of survival from coded-wire tags: Figs. 2 to 4 and Tables 3 to 6 of Ryding and Skalski (1999)."""

from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Chart, Row, TableBlock, Text, TextStyle
from reports.charts import Axis, AxisKind, Plot, plot_fitted_curve, plot_fitted_series, plot_forest
from reports.charts.maps import plot_estimate_map
from reports.results import Results, add_display_names, add_places, query_frame, tabulate_estimates

_SIGNS = {
    "linear": "that survival falls as the covariate rises",
    "quadratic": "that survival curves down at both ends",
}


def _build_response_axis(results: Results) -> Axis:
    """Return the y axis, titled as survival or as the recovery rate.

    Unless the share of survivors that are recovered is known, the model fits the recovery rate.
    """
    share = results.options["recovered_share"]
    titles = {1: "Recovery rate", "estimate": "Survival (barely identified)"}
    return Axis(titles.get(share, "Survival"), AxisKind.SHARE)


def for_stock(results: Results) -> Iterator[Block]:
    """Yield charts of one hatchery's survival by brood and by covariate, then tables of its fits."""
    series, curves = results.read("series"), results.read("curves")
    y, form = _build_response_axis(results), max(results.options["forms"])
    charts = [
        plot_fitted_series(
            f"{y.title} by brood: observed (dots), and the best fit by QAICc",
            series,
            x_title="Brood year",
            y=y,
        )
    ]
    charts += [
        plot_fitted_curve(f"{y.title} against {name} ({form})", rows, x=Axis(str(name)), y=y)
        for name, rows in curves[curves["candidate"].str.endswith(form)].groupby("x_name")
    ]
    yield Row(charts)
    yield TableBlock(
        "Candidates, by QAICc", results.rank_candidates("comparison", "qaicc"), is_folded=True
    )
    yield TableBlock(
        "Estimates", tabulate_estimates(results.read("estimates"), "candidate"), is_folded=True
    )


def for_analysis(results: Results) -> Iterator[Block]:
    """Yield all hatcheries' survival, their curves and coefficients per covariate, and the pooled tests."""
    pooled = results.read("estimates", stock=None)
    y = _build_response_axis(results)
    regions = query_frame(
        results.connection,
        "select stock, species, coalesce(region, 'no region') as region from marts.stocks",
    )

    def read_with_regions(table: str, **filters: object) -> pd.DataFrame:
        """Return the stocks' rows of a results table, with each stock's region and display name."""
        return add_display_names(
            results.read(table, **filters).drop(columns="region", errors="ignore").merge(regions)
        )

    series, plot = read_with_regions("series"), Plot(Axis("Brood year", AxisKind.YEAR), y)
    yield plot.build_chart(
        f"{y.title} of each hatchery",
        plot.thin_lines(series, "year", "observed", per="name"),
        plot.points(series, "year", "observed", colour="region", hover="name"),
    )
    form = max(results.options["forms"])
    for name in results.options["covariates"]:
        label = f"{name}, {form}"
        if len(curves := read_with_regions("curves", candidate=label)):
            yield Text(label, TextStyle.HEADING)
            yield Row(
                [
                    _plot_region_curves(str(region), rows, covariate=name, y=y)
                    for region, rows in curves.groupby("region")
                ],
                n_columns=3,
            )
            hatchery_estimates = read_with_regions(
                "estimates", candidate=label, term=form
            ).sort_values(["region", "name"])
            charts = [
                _plot_coefficients(hatchery_estimates, pooled[pooled["candidate"] == label], form),
                *plot_estimate_map(
                    f"Each hatchery's {form} coefficient. A positive one means {_SIGNS[form]}",
                    add_places(results.connection, hatchery_estimates),
                    "Coefficient",
                ),
            ]
            yield Row(charts, n_columns=len(charts))
            yield TableBlock(
                f"Coefficients for {name}",
                tabulate_estimates(
                    read_with_regions("estimates", candidate=label), "stock", "region"
                ),
                is_folded=True,
            )
    if len(pooled):
        yield Text("The paper's pooled tests", TextStyle.HEADING)
        tests = pooled[pooled["term"].isin(["linear", "quadratic", "regime_shift", "mean_optimum"])]
        yield TableBlock(
            f"Weighted means (a positive coefficient lowers {y.title.lower()})",
            tabulate_estimates(tests.fillna({"region": "all"}), "candidate", "region"),
        )
        yield TableBlock(
            "Random effects, heterogeneity and resampled years",
            tabulate_estimates(pooled.drop(tests.index), "candidate", "region"),
            is_folded=True,
        )
    if len(correlations := results.read("correlations")):
        yield TableBlock(
            "Correlations of the covariates",
            correlations[["first_name", "second_name", "estimate", "p_value", "n_observations"]],
        )


def _plot_region_curves(region: str, rows: pd.DataFrame, *, covariate: str, y: Axis) -> Chart:
    """Return a chart of survival against a covariate, with one curve per hatchery of the region."""
    plot = Plot(Axis(covariate), y)
    lines = plot.line(rows[rows["estimate"].notna()], "x", colour="name")
    dots = plot.points(rows, "x", "observed", colour="name", hover="year")
    return plot.build_chart(region, lines, dots, height=250)


def _plot_coefficients(hatchery_estimates: pd.DataFrame, pooled: pd.DataFrame, term: str) -> Chart:
    """Return a forest plot of one coefficient: per hatchery, then pooled by region and overall.

    `pooled` has the estimates across hatcheries. Any overall one with resampled years comes last.
    """
    means = pooled[pooled["term"] == term].sort_values("region")
    resampled = pooled[(pooled["term"] == f"{term}_years_resampled") & pooled["region"].isna()]
    rows = pd.concat(
        [
            hatchery_estimates,
            means.assign(
                name=[f"Pooled: {region}" for region in means["region"].fillna("all")],
                region="pooled",
            ),
            resampled.assign(name="Pooled: all, years resampled", region="pooled"),
        ]
    )
    return plot_forest(
        f"The {term} coefficient, with 95% intervals",
        rows,
        name_column="name",
        x=Axis("Coefficient"),
        colour="region",
    )
