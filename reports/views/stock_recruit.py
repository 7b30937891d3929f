"""Spawner-recruit curves and reference points."""

from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Chart, Row, Table, Text
from reports.charts import Axis, Plot, fitted_series
from reports.results import Results, estimates_table, named
from reports.views.stock import mart
from reports.wording import figure, percent, with_interval
from warehouse.errors import counted

FORMS = {
    "ricker": "Ricker",
    "ricker_ar1": "AR(1) Ricker",
    "beverton_holt": "Beverton-Holt",
    "ricker_random_walk": "drifting Ricker",
}
PERCENTILES = ["percentile", "percentile odd", "percentile even"]


def for_stock(results: Results) -> Iterator[Block]:
    form = results.rows("candidates", selected=True)["candidate"].iloc[0]
    terms = results.rows("estimates", selected=True).set_index("term", drop=False)
    if form not in FORMS:
        goal = " to ".join(map(figure, terms.loc[["goal_lower", "goal_upper"], "estimate"]))
        goal += f" in {form.split()[-1]} years" if " " in form else ""
        lead = (
            f"For {results.stock}, percentiles of its escapements suggest a goal range of {goal}."
        )
    elif "s_msy" in terms.index:
        lead = (
            f"For {results.stock}, the best curve is the {FORMS[form]}: yield is greatest at "
            f"{with_interval(terms.loc['s_msy'])} spawners, with {percent(terms.loc['u_msy', 'estimate'])} "
            "of the run harvested."
        )
    else:
        lead = f"For {results.stock}, the best curve is the {FORMS[form]}, which gives no reference points."
    yield Text(lead, "finding")
    if details := results.rows("verdicts")["detail"].tolist():
        yield Text("\n".join(details), "finding")
    if form in FORMS:
        yield from _curves(results, form)
        yield Row(list(_management(results, terms)))
    if len(percentiles := results.rows("estimates", candidate=PERCENTILES, selected=False)):
        yield Table(
            "The percentile goal", estimates_table(percentiles, "candidate"), is_folded=True
        )
    yield Table("Estimates", estimates_table(terms), is_folded=True)
    yield Table(
        "Candidates", results.ranking("comparison", "n_observations", "aicc"), is_folded=True
    )


def _management(results: Results, terms: pd.DataFrame) -> Iterator[Chart]:
    profiles = results.rows("curves", quantity=["yield_90", "yield_80", "yield_70"])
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
    if len(drift := results.rows("series", quantity="ln_alpha")):
        yield fitted_series("Productivity, if it drifts", drift, "Brood year", Axis("ln(alpha)"))


def _curves(results: Results, form: str) -> Iterator[Block]:
    assert results.stock and results.species
    broods = mart(results.connection, "brood_years", results.stock, results.species)
    residuals = results.rows("series", quantity="residual", selected=True)
    broods = broods[broods["brood_year"].isin(residuals["year"])]
    curves = results.rows("curves", quantity="recruits").sort_values(
        ["selected", "x"], ascending=[False, True]
    )
    curves["form"] = curves["candidate"].map(FORMS)
    best = curves[curves["selected"]]
    plot = Plot(Axis("Spawners", "amount"), Axis("Recruits", "amount"))
    s_msy = results.estimate("s_msy")
    is_in_view = s_msy is not None and s_msy["estimate"] <= best["x"].max()
    drift = Plot(Axis("Brood year", "year"), Axis("Residual of ln(recruits per spawner)"))
    yield Row([
        plot.chart(
            "Median recruits, with the best curve's 95% interval",
            plot.band(best, "x", colour="form"),
            plot.line(curves, "x", colour="form"),
            plot.points(broods, "spawners", "recruits", about="brood_year"),
            plot.line(best.assign(form="replacement"), "x", "x", colour="form"),
            plot.rule(x=s_msy["estimate"] if s_msy is not None and is_in_view else None, label="Smsy"),
            top=1.1 * broods["recruits"].max(), height=340,
        ),
        drift.chart(
            f"Residuals of the {FORMS[form]}", drift.bars(residuals, "year", "estimate"), height=340
        ),
    ])  # fmt: skip


def for_analysis(results: Results) -> Iterator[Block]:
    chosen = results.rows("candidates", selected=True)
    terms = ["ln_alpha", "s_msy", "u_msy", "s_gen", "recent_spawners", "goal_lower", "goal_upper"]
    estimates = results.rows("estimates", selected=True, term=terms)
    wide = estimates.pivot(index=["stock", "species"], columns="term", values="estimate")
    table = chosen.join(wide.reindex(columns=terms), on=["stock", "species"])
    status = results.rows("verdicts", subject="status").set_index(["stock", "species"])["verdict"]
    table = table.join(status.rename("status"), on=["stock", "species"])
    n = table["status"].value_counts().reindex(["green", "amber", "red"], fill_value=0)
    yield Text(
        f"Of {counted(len(table), 'fitted stock')}, {table['s_msy'].count()} have reference points. In "
        f"their latest generation, {n['green']} were above 80% of Smsy, "
        f"{n['red']} below Sgen, and {n['amber']} between.",
        "finding",
    )
    if table["s_msy"].count():
        plot = Plot(
            Axis("Spawners for the greatest yield (Smsy)", "log"),
            Axis("Harvest rate (Umsy)", "share"),
        )
        dots = plot.points(named(table), "s_msy", "u_msy", colour="species", about="name")
        yield plot.chart("Reference points of each stock's best curve", dots, height=360)
    shown = table[["stock", "species", "candidate", "n_observations", "status", *terms]]
    shown = shown.rename(columns=lambda name: name.replace("goal_", "suggested_goal_"))
    yield Table("Reference points", shown.dropna(axis="columns", how="all"))
    for name in results.options["covariates"]:
        effects = results.rows("estimates", term=name)
        if len(effects):
            yield Text(
                f"{name}: the 95% interval is above zero for {(effects['lower'] > 0).sum()} and "
                f"below zero for {(effects['upper'] < 0).sum()} of {len(effects)} stocks. The median "
                f"effect on ln(R/S) is {figure(effects['estimate'].median(), 2)} a standard deviation."
            )
            yield Table(
                f"Effects of {name}", estimates_table(effects, "stock", "species"), is_folded=True
            )
