"""Spawner-recruit curves and reference points."""

from collections.abc import Iterator

from reports.blocks import Block, Row, Table, Text
from reports.charts import Axis, Plot
from reports.results import Results, estimates_table, named
from reports.views.stock import mart
from reports.wording import figure, percent, with_interval
from warehouse.errors import counted

FORMS = {
    "ricker": "Ricker",
    "ricker_ar1": "Ricker with AR(1) errors",
    "beverton_holt": "Beverton-Holt",
    "ricker_random_walk": "Ricker with drifting productivity",
}


def for_stock(results: Results) -> Iterator[Block]:
    chosen = results.rows("candidates", selected=True)
    for form in chosen["candidate"]:
        s_msy, u_msy = results.estimate("s_msy"), results.estimate("u_msy")
        outcome = "it gives no reference points"
        if s_msy is not None and u_msy is not None:
            outcome = (
                f"yield is greatest at {with_interval(s_msy)} spawners, "
                f"with {percent(u_msy['estimate'])} of the run harvested"
            )
        yield Text(
            f"For {results.stock}, the best curve is the {FORMS[form]}: {outcome}.", "finding"
        )
        yield from _curves(results, form)
        yield Table(
            "Estimates", estimates_table(results.rows("estimates", selected=True)), is_folded=True
        )
        yield Table(
            "Candidates", results.ranking("comparison", "n_observations", "aicc"), is_folded=True
        )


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
    terms = ["ln_alpha", "s_msy", "u_msy", "s_gen"]
    estimates = results.rows("estimates", selected=True, term=terms)
    wide = estimates.pivot(index=["stock", "species"], columns="term", values="estimate")
    table = chosen.join(wide.reindex(columns=terms), on=["stock", "species"])
    yield Text(
        f"Curves were fitted to {counted(len(table), 'stock')}, and {table['s_msy'].count()} have "
        f"reference points. The median harvest rate for the greatest yield is "
        f"{percent(table['u_msy'].median())}.",
        "finding",
    )
    if table["s_msy"].count():
        plot = Plot(
            Axis("Spawners for the greatest yield (Smsy)", "log"),
            Axis("Harvest rate (Umsy)", "share"),
        )
        dots = plot.points(named(table), "s_msy", "u_msy", colour="species", about="name")
        yield plot.chart("Reference points of each stock's best curve", dots, height=360)
    yield Table(
        "Reference points", table[["stock", "species", "candidate", "n_observations", *terms]]
    )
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
