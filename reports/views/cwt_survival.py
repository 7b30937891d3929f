"""Survival from tags: Figs. 2 to 4 and Tables 3 to 6 of Ryding and Skalski (1999)."""

from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Chart, Row, Table, Text
from reports.charts import Axis, Plot, fitted_curve, fitted_series, forest
from reports.results import Results, estimates_table, frame, named


def _response(results: Results) -> Axis:
    """Without a known share of survivors recovered, what is fitted is the recovery rate."""
    share = results.options["recovered_share"]
    titles = {1: "Recovery rate", "estimate": "Survival (barely identified)"}
    return Axis(titles.get(share, "Survival"), "share")


def for_stock(results: Results) -> Iterator[Block]:
    series, curves = results.rows("series"), results.rows("curves")
    y, form = _response(results), results.options["forms"][-1]
    charts = [
        fitted_series(
            f"{y.title} by brood: observed (dots), and the best fit by QAICc",
            series,
            "Brood year",
            y,
        )
    ]
    charts += [
        fitted_curve(f"{y.title} against {name} ({form})", rows, Axis(str(name)), y)
        for name, rows in curves[curves["candidate"].str.endswith(form)].groupby("x_name")
    ]
    yield Row(charts)
    yield Table("Candidates, by QAICc", results.ranking("comparison", "qaicc"), is_folded=True)
    yield Table(
        "Estimates", estimates_table(results.rows("estimates"), "candidate"), is_folded=True
    )


def for_analysis(results: Results) -> Iterator[Block]:
    pooled = results.rows("estimates", stock=None)
    y = _response(results)
    regions = frame(
        results.connection,
        "select stock, species, coalesce(region, 'no region') as region from marts.stocks",
    )

    def placed(table: str, **wanted: object) -> pd.DataFrame:
        return named(
            results.rows(table, **wanted).drop(columns="region", errors="ignore").merge(regions)
        )

    series, plot = placed("series"), Plot(Axis("Brood year", "year"), y)
    yield plot.chart(
        f"{y.title} of each hatchery", plot.threads(series, "year", "observed", "name"),
        plot.points(series, "year", "observed", colour="region", about="name"),
    )  # fmt: skip
    form = max(results.options["forms"])
    for name in results.options["covariates"]:
        label = f"{name}, {form}"
        if len(curves := placed("curves", candidate=label)):
            yield Text(label, "heading")
            yield Row(
                [
                    _region_curves(str(region), rows, name, y)
                    for region, rows in curves.groupby("region")
                ],
                3,
            )
            own = placed("estimates", candidate=label, term=form).sort_values(["region", "name"])
            yield _forest(own, pooled[pooled["candidate"] == label], form)
            yield Table(
                f"Coefficients for {name}",
                estimates_table(placed("estimates", candidate=label), "stock", "region"),
                is_folded=True,
            )
    if len(pooled):
        yield Text("The paper's pooled tests", "heading")
        tests = pooled[pooled["term"].isin(["linear", "quadratic", "regime_shift", "mean_optimum"])]
        yield Table(
            f"Weighted means (a positive coefficient lowers {y.title.lower()})",
            estimates_table(tests.fillna({"region": "all"}), "candidate", "region"),
        )
        yield Table(
            "Random effects, heterogeneity and resampled years",
            estimates_table(pooled.drop(tests.index), "candidate", "region"),
            is_folded=True,
        )
    if len(correlations := results.rows("correlations")):
        yield Table(
            "Correlations of the covariates",
            correlations[["first_name", "second_name", "estimate", "p_value", "n_observations"]],
        )


def _region_curves(region: str, rows: pd.DataFrame, covariate: str, y: Axis) -> Chart:
    plot = Plot(Axis(covariate), y)
    lines = plot.line(rows[rows["estimate"].notna()], "x", colour="name")
    dots = plot.points(rows, "x", "observed", colour="name", about="year")
    return plot.chart(region, lines, dots, height=250)


def _forest(own: pd.DataFrame, pooled: pd.DataFrame, term: str) -> Chart:
    means = pooled[pooled["term"] == term].sort_values("region")
    resampled = pooled[(pooled["term"] == f"{term}_years_resampled") & pooled["region"].isna()]
    rows = pd.concat([
        own,
        means.assign(name=[f"Pooled: {region}" for region in means["region"].fillna("all")], region="pooled"),
        resampled.assign(name="Pooled: all, years resampled", region="pooled"),
    ])  # fmt: skip
    return forest(
        f"The {term} coefficient, with 95% intervals",
        rows,
        "name",
        Axis("Coefficient"),
        colour="region",
    )
