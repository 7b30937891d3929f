"""Spawner-recruit curves and reference points."""

from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Chart, Row, Table, Text
from reports.charts import Axis, Plot, fitted_series
from reports.results import Results, estimates_table, named
from reports.views.stock import mart
from reports.wording import figure, percent

FORMS = {
    "ricker": "Ricker",
    "ricker_ar1": "AR(1) Ricker",
    "beverton_holt": "Beverton-Holt",
    "ricker_random_walk": "drifting Ricker",
    "larkin": "Larkin, dominant line",
}
PERCENTILES = ["percentile", "percentile odd", "percentile even"]
_BENCHMARKS = ["recent_spawners", "s_gen", "s_msy", "u_msy"]
_MEASURES = ["long_term_ratio", "three_generation_change"]


def _form(label: str) -> str:
    return label.partition(" ")[0]


def for_stock(results: Results) -> Iterator[Block]:
    yield from _verdicts(results)
    selected = results.rows("candidates", selected=True)["candidate"].iloc[0]
    # Each line of pink salmon has its own curve, and its recent spawners are stored with it.
    assessed = results.rows("estimates", term="recent_spawners")["candidate"].dropna()
    labels = [label for label in dict.fromkeys([selected, *assessed]) if _form(label) in FORMS]
    for label in labels:
        terms = results.rows("estimates", candidate=label, selected=label == selected)
        if " " in label:
            yield Text(f"The {label.partition(' ')[2]} line", "heading")
        yield from _curves(results, label, terms)
        yield Row(list(_management(results, label, terms.set_index("term"))))
    if selected == "larkin":
        lines = results.rows("estimates", candidate="larkin", term=_BENCHMARKS)
        yield Table(
            "Each line's benchmarks, by the year modulo 4", estimates_table(lines, "brood_line")
        )
    if len(percentiles := results.rows("estimates", candidate=PERCENTILES, selected=False)):
        yield Table(
            "The percentile goal", estimates_table(percentiles, "candidate"), is_folded=True
        )
    estimates = results.rows("estimates", candidate=[selected, *labels])
    yield Table("Estimates", estimates_table(estimates, "brood_line"), is_folded=True)
    yield Table(
        "Candidates", results.ranking("comparison", "n_observations", "aicc"), is_folded=True
    )


def _verdicts(results: Results) -> Iterator[Block]:
    """Status, trends and goal, with a paragraph for each line of pink salmon."""
    verdicts = results.rows("verdicts")
    verdicts = verdicts[~verdicts["subject"].isin(["finding", "effect"])]
    if set(verdicts["brood_line"]) == {"odd", "even"}:
        for line, own in verdicts.groupby("brood_line", sort=False):
            yield Text("\n".join([f"The {line} line:", *own["detail"]]))
    elif len(verdicts):
        yield Text("\n".join(verdicts["detail"]))


def _siblings(label: str) -> list[str]:
    """The labels of every form on the same brood line as this one."""
    return [form + label.removeprefix(_form(label)) for form in FORMS]


def _management(results: Results, label: str, terms: pd.DataFrame) -> Iterator[Chart]:
    profiles = results.rows(
        "curves", candidate=label, quantity=["yield_90", "yield_80", "yield_70"]
    )
    if len(profiles):
        profiles["share"] = profiles["quantity"].str.removeprefix("yield_") + "% of MSY"
        plot = Plot(Axis("Spawners", "amount"), Axis("Chance", "share"))
        level = results.options["goal_probability"]
        title = "Yield profiles"
        if share := next((p for p in (90, 80, 70) if f"goal_lower_{p}" in terms.index), None):
            ends = " to ".join(
                figure(terms.loc[f"goal_{end}_{share}", "estimate"]) for end in ("lower", "upper")
            )
            title += f": {ends} spawners give {share}% with a chance of {percent(level)}"
        yield plot.chart(title, plot.line(profiles, "x", colour="share"), plot.rule(y=level))
    if len(drift := results.rows("series", candidate=_siblings(label), quantity="ln_alpha")):
        yield fitted_series("Productivity, if it drifts", drift, "Brood year", Axis("ln(alpha)"))


def _curves(results: Results, label: str, terms: pd.DataFrame) -> Iterator[Block]:
    assert results.stock and results.species
    broods = mart(results.connection, "brood_years", results.stock, results.species)
    residuals = results.rows("series", quantity="residual", candidate=label)
    broods = broods[broods["brood_year"].isin(residuals["year"])]
    curves = results.rows("curves", quantity="recruits", candidate=_siblings(label))
    curves = curves.assign(
        form=curves["candidate"].map(_form).map(FORMS), is_other=curves["candidate"] != label
    ).sort_values(["is_other", "form", "x"])
    best = curves[~curves["is_other"]]
    plot = Plot(Axis("Spawners", "amount"), Axis("Recruits", "amount"))
    s_msy = terms.loc[
        (terms["term"] == "s_msy") & (terms["estimate"] <= best["x"].max()), "estimate"
    ]
    drift = Plot(Axis("Brood year", "year"), Axis("Residual of ln(recruits per spawner)"))
    yield Row([
        plot.chart(
            "Median recruits, with the 95% interval of the curve in use",
            plot.band(best, "x", colour="form"),
            plot.line(curves, "x", colour="form"),
            plot.points(broods, "spawners", "recruits", about="brood_year"),
            plot.line(best.assign(form="replacement"), "x", "x", colour="form"),
            plot.rule(x=next(iter(s_msy), None), label="Smsy"),
            top=1.1 * broods["recruits"].max(), height=340,
        ),
        drift.chart(
            f"Residuals of the {FORMS[_form(label)]}", drift.bars(residuals, "year", "estimate"), height=340
        ),
    ])  # fmt: skip


def for_analysis(results: Results) -> Iterator[Block]:
    chosen = results.rows("candidates", selected=True)
    terms = ["p_status", *_MEASURES, *_BENCHMARKS, "ln_alpha", "goal_lower", "goal_upper"]
    estimates = results.rows("estimates", selected=True, term=terms)
    wide = estimates.pivot(index=["stock", "species"], columns="term", values="estimate")
    table = chosen.join(wide.reindex(columns=terms), on=["stock", "species"])
    status = results.rows("verdicts", subject="status", selected=True)
    table = table.join(
        status.set_index(["stock", "species"])["verdict"].rename("status"), on=["stock", "species"]
    )
    if table["s_msy"].count():
        plot = Plot(
            Axis("Spawners for the greatest yield (Smsy)", "log"),
            Axis("Harvest rate (Umsy)", "share"),
        )
        dots = plot.points(named(table), "s_msy", "u_msy", colour="species", about="name")
        yield plot.chart("Reference points of each stock", dots, height=360)
    shown = table[["stock", "species", "candidate", "n_observations", "status", *terms]]
    shown = shown.rename(
        columns=lambda name: name.replace("goal_", "suggested_goal_").replace(
            "p_status", "chance_of_status"
        )
    )
    yield Table("Reference points", shown.dropna(axis="columns", how="all"))
    verdicts = results.rows("verdicts", subject="effect")[["stock", "species", "term", "verdict"]]
    for name in results.options["covariates"]:
        if len(effects := results.rows("estimates", term=name).merge(verdicts, "left")):
            shown = estimates_table(effects, "stock", "species", "verdict")
            yield Table(
                f"Effects of {name} on log productivity, per standard deviation",
                shown,
                is_folded=True,
            )
