"""Freshwater and marine productivity: Figs. 2 to 7 and Table 1 of Manhard et al. (2017)."""

import json
from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Chart, Row, Table, Text
from reports.charts import Axis, Plot, fitted_curve, forest
from reports.results import Results, estimates_table, frame
from reports.wording import figure

_STAGES = {"freshwater": ("Spawners", "Juveniles"), "marine": ("Juveniles", "Adults")}
_RATES = {
    "freshwater": ("juveniles_per_spawner", Axis("Juveniles per spawner", "amount")),
    "marine": ("marine_survival", Axis("Marine survival", "share")),
}
_SHARES = {
    "variance_share_spawners": "Spawners",
    "variance_share_freshwater": "Freshwater survival",
    "variance_share_marine": "Marine survival",
}


def _drivers(results: Results) -> pd.DataFrame:
    rows = results.rows("estimates", term="r_delta").sort_values("estimate", ascending=False)
    return rows.assign(driver=rows["candidate"].str.removeprefix("recruitment: "))


def for_stock(results: Results) -> Iterator[Block]:
    chosen, drivers = results.rows("candidates", selected=True), _drivers(results)
    specs = {label: json.loads(spec) for label, spec in chosen[["candidate", "spec"]].to_numpy()}
    if len(drivers):
        shares = results.rows("estimates", term=list(_SHARES))
        charts = [
            forest(
                "Where the variance of log adults comes from",
                shares.assign(source=shares["term"].map(_SHARES)),
                "source",
                Axis("Share", "share"),
                reference=None,
            )
        ]
        effects = forest(
            "The paper's simulation, for the drivers that AIC chose",
            drivers.fillna({"flag": "supported, or spawners"}),
            "driver",
            Axis("Adults, worst level to best"),
            colour="flag" if drivers["flag"].notna().any() else None,
        )
        yield Row([*charts[: len(shares)], effects])
        simulated = results.rows("estimates", candidate=drivers["candidate"].tolist())
        yield Table("The simulation", estimates_table(simulated, "candidate"), is_folded=True)
    for label, spec in specs.items():
        yield from _stage(results, spec["stage"], label)
    if charts := list(_seasons(results)):
        yield Text("The seasons, averaged over all years", "heading")
        yield Row(charts)


def _stage(results: Results, stage: str, best: str) -> Iterator[Block]:
    yield Text(f"The {stage} stage", "heading")
    x, y = (Axis(title, "log" if stage == "marine" else "amount") for title in _STAGES[stage])
    whole = results.rows("curves", candidate=stage)
    lines = results.rows("curves", candidate=[f"{stage} odd", f"{stage} even"])
    charts = [fitted_curve("All broods", whole, x, y)]
    quantity, rate = _RATES[stage]
    if len(rates := results.rows("series", quantity=quantity)):
        plot = Plot(Axis("Brood year", "year"), rate)
        charts.append(plot.chart(f"{rate.title} by year", plot.bars(rates, "year", "observed")))
    if len(lines):
        lines["line"] = lines["candidate"].str.removeprefix(stage).str.strip() + " years"
        charts.append(fitted_curve("By brood line", lines, x, y, colour="line"))
    charts += [
        fitted_curve(
            f"Residuals against {name}",
            rows,
            Axis(str(name), "year" if name == "year" else "number"),
            Axis("Residual, log scale"),
        )
        for name, rows in results.rows("curves", candidate=best).groupby("x_name")
    ]
    yield Row(charts)
    if (total := results.estimate("r_squared_with_abundance", candidate=best)) is not None:
        yield Text(
            f"With abundance, {best} has an R-squared of {figure(total['estimate'], 2)}.", "caption"
        )
    yield from _screening(results, stage)
    ranking = results.ranking("r_squared", "aic", "aicc", comparison=f"{stage} covariates")
    yield Table(f"Selection in the {stage} stage, by AIC", ranking.drop(columns="converged"))
    estimates = results.rows("estimates", candidate=[stage, best])
    yield Table(
        f"Estimates of the {stage} stage", estimates_table(estimates, "candidate"), is_folded=True
    )


def _screening(results: Results, stage: str) -> Iterator[Block]:
    """The paper's two tables: each covariate's spline, and the correlations among them."""
    splines = results.rows("diagnostics", candidate=stage).dropna(subset="term")
    if len(splines):
        table = splines.pivot(index="term", columns="statistic", values="value")
        if "is_curved" in table:
            table["enters_as"] = table.pop("is_curved").map({0: "line", 1: "quadratic"})
        table = table.rename(columns={"edf": "spline_degrees_of_freedom"})
        yield Table(f"Screening in the {stage} stage", table.reset_index(names="covariate"))
    if len(pairs := results.rows("correlations", quantity=f"{stage} covariates")):
        pairs["kept_apart"] = pairs["p_value"] < results.options["correlation_p"]
        shown = pairs[["first_name", "second_name", "estimate", "p_value", "kept_apart"]]
        yield Table(f"Correlations of the {stage} covariates", shown)


def _seasons(results: Results) -> Iterator[Chart]:
    counts = frame(
        results.connection,
        """
        with days as (from marts.daily_counts where stock = ? and species = ?)
        select life_stage, dayofyear(date) as day, sum(count) / any_value(n_years) as fish
        from days join (select life_stage, count(distinct year) as n_years from days group by all)
            using (life_stage)
        group by all order by all""",
        results.stock, results.species,
    )  # fmt: skip
    if counts.empty:
        return
    day = Axis("Date", "day")
    for stage, rows in counts.groupby("life_stage"):
        plot = Plot(day, Axis("Fish a day", "amount"))
        yield plot.chart(f"Run timing: {stage}", plot.line(rows, "day", "fish"), height=220)
    weather = frame(
        results.connection,
        """
        select series, coalesce(max(unit), 'value') as unit, dayofyear(date) as day, avg(value) as estimate,
            quantile_cont(value, 0.025) as lower, quantile_cont(value, 0.975) as upper
        from marts.environment where step = 'day' and series_key in (
            select series_key from marts.covariates
            where stock = ? and covariate in (select unnest(?::varchar[])))
        group by all order by all""",
        results.stock,
        results.options["freshwater_covariates"] + results.options["marine_covariates"],
    )
    for (series, unit), rows in weather.groupby(["series", "unit"]):
        # Days without values stay as gaps in the line.
        rows = rows.set_index("day").reindex(range(1, 366)).rename_axis("day").reset_index()
        plot = Plot(day, Axis(str(unit)))
        yield plot.chart(
            f"{series}, with the middle 95% of years",
            plot.band(rows, "day"),
            plot.line(rows, "day"),
            height=220,
        )


def for_analysis(results: Results) -> Iterator[Block]:
    shares = results.rows("estimates", term=list(_SHARES))
    if len(shares):
        yield Table(
            "Shares of the variance of log adults", estimates_table(shares, "stock", "species")
        )
    yield Table(
        "The paper's simulation: each driver's effect, in adults",
        estimates_table(_drivers(results), "stock", "species", "driver"),
    )
    yield Text("Each stock's page has its curves and selection tables.", "caption")
