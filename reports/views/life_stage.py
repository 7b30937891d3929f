"""The view of freshwater and marine productivity: Figs. 2 to 7 and Table 1 of Manhard et al. (2017)."""

import json
from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Chart, Row, TableBlock, Text, TextStyle
from reports.charts import Axis, AxisKind, Plot, plot_fitted_curve, plot_forest
from reports.results import Results, query_frame, tabulate_estimates
from reports.wording import format_number

_STAGE_AXIS_TITLES = {"freshwater": ("Spawners", "Juveniles"), "marine": ("Juveniles", "Adults")}
_STAGE_RATES = {
    "freshwater": ("juveniles_per_spawner", Axis("Juveniles per spawner", AxisKind.AMOUNT)),
    "marine": ("marine_survival", Axis("Marine survival", AxisKind.SHARE)),
}
_VARIANCE_SHARE_LABELS = {
    "variance_share_spawners": "Spawners",
    "variance_share_freshwater": "Freshwater survival",
    "variance_share_marine": "Marine survival",
}


def _read_driver_effects(results: Results) -> pd.DataFrame:
    """Return each driver's simulated effect on the number of adults, largest first."""
    rows = results.read("estimates", term="r_delta").sort_values("estimate", ascending=False)
    return rows.assign(driver=rows["candidate"].str.removeprefix("recruitment: "))


def for_stock(results: Results) -> Iterator[Block]:
    """Yield what drives one stock's adult numbers, then each life stage's fit, then seasonal averages."""
    selected, drivers = results.read("candidates", selected=True), _read_driver_effects(results)
    specs = {label: json.loads(spec) for label, spec in selected[["candidate", "spec"]].to_numpy()}
    if len(drivers):
        shares = results.read("estimates", term=list(_VARIANCE_SHARE_LABELS))
        charts = [
            plot_forest(
                "Where the variance of log adults comes from",
                shares.assign(source=shares["term"].map(_VARIANCE_SHARE_LABELS)),
                name_column="source",
                x=Axis("Share", AxisKind.SHARE),
                reference=None,
            )
        ]
        effects = plot_forest(
            "The paper's simulation, for the drivers that AIC chose",
            drivers.fillna({"flag": "supported, or spawners"}),
            name_column="driver",
            x=Axis("Adults, worst level to best"),
            colour="flag" if drivers["flag"].notna().any() else None,
        )
        yield Row([*charts[: len(shares)], effects])
        simulated = results.read("estimates", candidate=drivers["candidate"].tolist())
        yield TableBlock(
            "The simulation", tabulate_estimates(simulated, "candidate"), is_folded=True
        )
    for label, spec in specs.items():
        yield from _build_stage_blocks(results, spec["stage"], label)
    if charts := list(_plot_seasonal_averages(results)):
        yield Text("The seasons, averaged over all years", TextStyle.HEADING)
        yield Row(charts)


def _build_stage_blocks(results: Results, stage: str, best_candidate: str) -> Iterator[Block]:
    """Yield the curves, residuals and model selection tables of the freshwater or the marine stage."""
    yield Text(f"The {stage} stage", TextStyle.HEADING)
    x, y = (
        Axis(title, AxisKind.LOG if stage == "marine" else AxisKind.AMOUNT)
        for title in _STAGE_AXIS_TITLES[stage]
    )
    all_broods = results.read("curves", candidate=stage)
    brood_lines = results.read("curves", candidate=[f"{stage} odd", f"{stage} even"])
    charts = [plot_fitted_curve("All broods", all_broods, x=x, y=y)]
    quantity, rate = _STAGE_RATES[stage]
    if len(rates := results.read("series", quantity=quantity)):
        plot = Plot(Axis("Brood year", AxisKind.YEAR), rate)
        charts.append(
            plot.build_chart(f"{rate.title} by year", plot.bars(rates, "year", "observed"))
        )
    if len(brood_lines):
        brood_lines["line"] = (
            brood_lines["candidate"].str.removeprefix(stage).str.strip() + " years"
        )
        charts.append(plot_fitted_curve("By brood line", brood_lines, x=x, y=y, colour="line"))
    charts += [
        plot_fitted_curve(
            f"Residuals against {name}",
            rows,
            x=Axis(str(name), AxisKind.YEAR if name == "year" else AxisKind.NUMBER),
            y=Axis("Residual, log scale"),
        )
        for name, rows in results.read("curves", candidate=best_candidate).groupby("x_name")
    ]
    yield Row(charts)
    if (
        total := results.find_estimate("r_squared_with_abundance", candidate=best_candidate)
    ) is not None:
        yield Text(
            f"With abundance, {best_candidate} has an R-squared of {format_number(total['estimate'], 2)}.",
            TextStyle.CAPTION,
        )
    yield from _build_screening_tables(results, stage)
    ranking = results.rank_candidates("r_squared", "aic", "aicc", comparison=f"{stage} covariates")
    yield TableBlock(f"Selection in the {stage} stage, by AIC", ranking.drop(columns="converged"))
    estimates = results.read("estimates", candidate=[stage, best_candidate])
    yield TableBlock(
        f"Estimates of the {stage} stage",
        tabulate_estimates(estimates, "candidate"),
        is_folded=True,
    )


def _build_screening_tables(results: Results, stage: str) -> Iterator[Block]:
    """Yield the paper's two tables for a stage's covariates: their spline fits, and their correlations.

    A table with no rows is left out.
    """
    splines = results.read("diagnostics", candidate=stage).dropna(subset="term")
    if len(splines):
        table = splines.pivot(index="term", columns="statistic", values="value")
        if "is_curved" in table:
            table["enters_as"] = table.pop("is_curved").map({0: "line", 1: "quadratic"})
        table = table.rename(columns={"edf": "spline_degrees_of_freedom"})
        yield TableBlock(f"Screening in the {stage} stage", table.reset_index(names="covariate"))
    if len(pairs := results.read("correlations", quantity=f"{stage} covariates")):
        pairs["kept_apart"] = pairs["p_value"] < results.options["correlation_p"]
        shown = pairs[["first_name", "second_name", "estimate", "p_value", "kept_apart"]]
        yield TableBlock(f"Correlations of the {stage} covariates", shown)


def _plot_seasonal_averages(results: Results) -> Iterator[Chart]:
    """Yield charts of the stock's daily counts and weather by day of the year, averaged over years.

    The weather is the daily series behind its covariates. Yields nothing if the stock has no daily
    counts.
    """
    counts = query_frame(
        results.connection,
        """
        with days as (from marts.daily_counts where stock = ? and species = ?)
        select life_stage, date - make_date(year, 1, 1) + 1 as day, sum(count) / any_value(n_years) as fish
        from days join (select life_stage, count(distinct year) as n_years from days group by all)
            using (life_stage)
        group by all order by all""",
        results.stock,
        results.species,
    )
    if counts.empty:
        return
    day = Axis("Date", AxisKind.DAY)
    for stage, rows in counts.groupby("life_stage"):
        plot = Plot(day, Axis("Fish per day", AxisKind.AMOUNT))
        yield plot.build_chart(f"Run timing: {stage}", plot.line(rows, "day", "fish"), height=220)
    weather = query_frame(
        results.connection,
        """
        select series, coalesce(max(unit), 'value') as unit, dayofyear(date) as day, avg(value) as estimate,
            quantile_cont(value, 0.025) as lower, quantile_cont(value, 0.975) as upper
        from marts.environment where step = 'day' and series_key in (
            select series_key from marts.covariates
            where stock = ? and species = ? and covariate in (select unnest(?::varchar[])))
        group by all order by all""",
        results.stock,
        results.species,
        results.options["freshwater_covariates"] + results.options["marine_covariates"],
    )
    for (series, unit), rows in weather.groupby(["series", "unit"]):
        # Days without values stay as gaps in the line.
        rows = rows.set_index("day").reindex(range(1, 366)).rename_axis("day").reset_index()
        plot = Plot(day, Axis(str(unit)))
        yield plot.build_chart(
            f"{series}, with the middle 95% of years",
            plot.band(rows, "day"),
            plot.line(rows, "day"),
            height=220,
        )


def for_analysis(results: Results) -> Iterator[Block]:
    """Yield tables of each stock's shares of the variance in adults, and of its drivers' effects."""
    shares = results.read("estimates", term=list(_VARIANCE_SHARE_LABELS))
    if len(shares):
        yield TableBlock(
            "Shares of the variance of log adults", tabulate_estimates(shares, "stock", "species")
        )
    yield TableBlock(
        "The paper's simulation: each driver's effect, in adults",
        tabulate_estimates(_read_driver_effects(results), "stock", "species", "driver"),
    )
    yield Text("Each stock's page has its curves and selection tables.", TextStyle.CAPTION)
