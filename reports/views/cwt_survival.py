"""Survival from tags: Figs. 2 to 4 and Tables 3 to 6 of Ryding and Skalski (1999)."""

from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Chart, Row, Table, Text
from reports.charts import Axis, Plot, fitted_curve, fitted_series, forest
from reports.results import Results, estimates_table, frame, named
from reports.wording import figure, percent, with_interval
from warehouse.errors import counted

SURVIVAL = Axis("Survival", "share")


def for_stock(results: Results) -> Iterator[Block]:
    best, series = results.rows("candidates", selected=True).iloc[0], results.rows("series")
    optimum = results.estimate("optimum")
    peak = f", peaking at {with_interval(optimum)}" if optimum is not None else ""
    yield Text(
        f"Survival of {results.stock} averages {series['observed'].mean():.2%} over {len(series)} broods. "
        f"Its best model is: {best['candidate']}{peak}.",
        "finding",
    )
    curves, form = results.rows("curves"), results.options["forms"][-1]
    yield Row([
        fitted_series("Survival by brood, observed (dots) and fitted", series, "Brood year", SURVIVAL),
        *(fitted_curve(f"Survival against {name} ({form})", rows, Axis(str(name)), SURVIVAL)
          for name, rows in curves[curves["candidate"].str.endswith(form)].groupby("x_name")),
    ])  # fmt: skip
    yield Table("Candidates, by QAICc", results.ranking("comparison", "qaicc"), is_folded=True)
    yield Table(
        "Estimates", estimates_table(results.rows("estimates"), "candidate"), is_folded=True
    )


def _finding(results: Results, pooled: pd.DataFrame) -> str:
    overall = pooled[pooled["region"].isna()]
    lead = (
        "Survival was fitted at "
        f"{counted(len(results.rows('candidates', selected=True)), 'hatchery stock')}"
    )
    is_main = (
        overall["candidate"].str.rpartition(", ")[2] == overall["term"] if len(overall) else []
    )
    tests = overall[is_main] if len(overall) else overall
    if tests.empty:
        return f"{lead}; no covariate could be pooled."
    top = tests.loc[tests["p_value"].fillna(1).idxmin()]
    name = top["candidate"].rpartition(", ")[0]
    own = overall[overall["candidate"] == top["candidate"]].set_index("term")
    if not top["p_value"] < results.options["alpha"]:
        return f"{lead}. No covariate has a pooled effect at the {percent(results.options['alpha'])} level."
    shape = f"survival {'falls' if top['estimate'] > 0 else 'rises'} with {name}"
    if top["term"] == "quadratic":
        shape = f"survival is {'highest' if top['estimate'] > 0 else 'lowest'} at middling {name}"
        shape += (
            f", on average at {figure(own.loc['mean_optimum', 'estimate'])}"
            if "mean_optimum" in own.index and top["estimate"] > 0
            else ""
        )
    check = ""
    if (term := f"{top['term']}_years_resampled") in own.index:
        holds = own.loc[term, "lower"] * own.loc[term, "upper"] > 0
        check = f" It {'holds' if holds else 'does not hold'} when whole years are resampled."
    return f"{lead}. The clearest pooled effect is that {shape} (P = {figure(top['p_value'], 2)}).{check}"


def for_analysis(results: Results) -> Iterator[Block]:
    pooled = results.rows("estimates", stock=None)
    yield Text(_finding(results, pooled), "finding")
    regions = frame(
        results.connection,
        "select stock, species, coalesce(region, 'no region') as region from marts.stocks",
    )

    def placed(table: str, **wanted: object) -> pd.DataFrame:
        return named(
            results.rows(table, **wanted).drop(columns="region", errors="ignore").merge(regions)
        )

    series, plot = placed("series"), Plot(Axis("Brood year", "year"), SURVIVAL)
    yield plot.chart(
        "Observed survival of each hatchery", plot.threads(series, "year", "observed", "name"),
        plot.points(series, "year", "observed", colour="region", about="name"),
    )  # fmt: skip
    form = max(results.options["forms"])
    for name in results.options["covariates"]:
        label = f"{name}, {form}"
        if len(curves := placed("curves", candidate=label)):
            yield Text(label, "heading")
            yield Row(
                [
                    _region_curves(str(region), rows, name)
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
        yield Text("Pooled tests", "heading")
        tests = pooled[pooled["term"].isin(["linear", "quadratic", "regime_shift", "mean_optimum"])]
        yield Table(
            "Weighted means (a positive coefficient lowers survival)",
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


def _region_curves(region: str, rows: pd.DataFrame, covariate: str) -> Chart:
    plot = Plot(Axis(covariate), SURVIVAL)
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
