"""The view of spawner-recruit curves and reference points."""

from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Chart, Row, TableBlock, Text, TextStyle
from reports.charts import Axis, AxisKind, Plot, plot_fitted_series
from reports.charts.style import GREY, PALETTE
from reports.results import Results, add_display_names, read_stock_mart, tabulate_estimates
from reports.wording import format_number, format_percent

FORM_TITLES = {
    "ricker": "Ricker",
    "ricker_ar1": "AR(1) Ricker",
    "beverton_holt": "Beverton-Holt",
    "ricker_random_walk": "drifting Ricker",
    "larkin": "Larkin, dominant line",
}
CURVE_COLOURS = {"replacement": GREY, "Smsy": PALETTE[5]}
PERCENTILE_CANDIDATES = ["percentile", "percentile odd", "percentile even"]
SIDE_MEASURES = (
    "The colours in brackets are three more measures of Canada's Wild Salmon Policy, which do not set the "
    "status. Spawners are amber below 75% of their long-term mean, and red below 50%. Their change over "
    "three generations is amber below -15%, and red below -25%. Their number is amber below 10,000, and red "
    "below 1,000."
)
_BENCHMARK_TERMS = ["recent_spawners", "s_gen", "s_msy", "u_msy"]
_TREND_TERMS = ["long_term_ratio", "three_generation_change"]


def _parse_form(label: str) -> str:
    """Return the curve form in a candidate's label: "ricker" for "ricker odd"."""
    return label.partition(" ")[0]


def for_stock(results: Results) -> Iterator[Block]:
    """Yield one stock's status, charts of its curve, yield and drift, its estimates and the candidates.

    Each line of pink salmon has its own charts. Tables of Larkin benchmarks and of the percentile
    goal are added where they apply.
    """
    yield from build_verdict_blocks(results)
    selected = results.read("candidates", selected=True)["candidate"].iloc[0]
    # Each line of pink salmon has its own curve, and its recent spawners are stored with it.
    assessed = results.read("estimates", term="recent_spawners")["candidate"].dropna()
    labels = [
        label for label in dict.fromkeys([selected, *assessed]) if _parse_form(label) in FORM_TITLES
    ]
    for label in labels:
        terms = results.read("estimates", candidate=label, selected=label == selected)
        if " " in label:
            yield Text(f"The {label.partition(' ')[2]} line", TextStyle.HEADING)
        yield from _build_curve_blocks(results, label, terms)
        yield Row(list(_plot_yield_and_drift(results, label, terms.set_index("term"))))
    if selected == "larkin":
        lines = results.read("estimates", candidate="larkin", term=_BENCHMARK_TERMS)
        yield TableBlock(
            "Each line's benchmarks, by the year modulo 4", tabulate_estimates(lines, "brood_line")
        )
    if len(
        percentiles := results.read("estimates", candidate=PERCENTILE_CANDIDATES, selected=False)
    ):
        yield TableBlock(
            "The percentile goal", tabulate_estimates(percentiles, "candidate"), is_folded=True
        )
    estimates = results.read("estimates", candidate=[selected, *labels])
    yield TableBlock("Estimates", tabulate_estimates(estimates, "brood_line"), is_folded=True)
    yield TableBlock(
        "Candidates",
        results.rank_candidates("comparison", "n_observations", "aicc"),
        is_folded=True,
    )


def build_verdict_blocks(results: Results) -> Iterator[Block]:
    """Yield the verdicts on status, trends and goal, with one paragraph per brood line of pink salmon."""
    verdicts = results.read("verdicts")
    verdicts = verdicts[~verdicts["subject"].isin(["finding", "effect", "stock"])]
    if set(verdicts["brood_line"]) == {"odd", "even"}:
        for line, line_verdicts in verdicts.groupby("brood_line", sort=False):
            yield Text("\n".join([f"The {line} line:", *line_verdicts["detail"]]))
    elif len(verdicts):
        yield Text("\n".join(verdicts["detail"]))
    if "absolute_abundance" in set(verdicts["subject"]):
        yield Text(SIDE_MEASURES, TextStyle.CAPTION)


def _list_labels_on_same_line(label: str) -> list[str]:
    """Return the candidate label of every curve form for the same brood line as `label`."""
    return [form + label.removeprefix(_parse_form(label)) for form in FORM_TITLES]


def plot_yield_profiles(
    curves: pd.DataFrame, terms: pd.DataFrame, results: Results
) -> Iterator[Chart]:
    """Yield a chart of the yield profiles among one candidate's curves, if it has any."""
    profiles = curves[curves["quantity"].str.startswith("yield_")].copy()
    if len(profiles):
        profiles["share"] = profiles["quantity"].str.removeprefix("yield_") + "% of MSY"
        plot = Plot(Axis("Spawners", AxisKind.AMOUNT), Axis("Chance", AxisKind.SHARE))
        level = results.options["goal_probability"]
        title = "Yield profiles"
        if share := next((p for p in (90, 80, 70) if f"goal_lower_{p}" in terms.index), None):
            goal_range = " to ".join(
                format_number(terms.loc[f"goal_{end}_{share}", "estimate"])
                for end in ("lower", "upper")
            )
            title += f": {goal_range} spawners give {share}% of MSY with a chance of {format_percent(level)}"
        yield plot.build_chart(
            title, plot.line(profiles, "x", colour="share"), plot.reference_line(y=level)
        )


def _plot_yield_and_drift(results: Results, label: str, terms: pd.DataFrame) -> Iterator[Chart]:
    """Yield charts of the candidate's yield profiles and of productivity over time, where stored."""
    yield from plot_yield_profiles(results.read("curves", candidate=label), terms, results)
    if len(
        drift := results.read(
            "series", candidate=_list_labels_on_same_line(label), quantity="ln_alpha"
        )
    ):
        yield plot_fitted_series(
            "Productivity, if it drifts", drift, x_title="Brood year", y=Axis("Log productivity")
        )


def _build_curve_blocks(results: Results, label: str, terms: pd.DataFrame) -> Iterator[Block]:
    """Yield a chart of recruits against spawners with every fitted curve, and one of `label`'s residuals."""
    assert results.stock and results.species
    broods = read_stock_mart(results.connection, "brood_years", results.stock, results.species)
    residuals = results.read("series", quantity="residual", candidate=label)
    broods = broods[broods["brood_year"].isin(residuals["year"])]
    curves = results.read("curves", quantity="recruits", candidate=_list_labels_on_same_line(label))
    curves = curves.assign(
        form=curves["candidate"].map(_parse_form).map(FORM_TITLES),
        is_other=curves["candidate"] != label,
    ).sort_values(["is_other", "form", "x"])
    best = curves[~curves["is_other"]]
    plot = Plot(Axis("Spawners", AxisKind.AMOUNT), Axis("Recruits", AxisKind.AMOUNT))
    s_msy = terms.loc[
        (terms["term"] == "s_msy") & (terms["estimate"] <= best["x"].max()), "estimate"
    ]
    residual_plot = Plot(
        Axis("Brood year", AxisKind.YEAR), Axis("Residual of ln(recruits per spawner)")
    )
    yield Row(
        [
            plot.build_chart(
                "Median recruits, with the 95% interval of the curve in use",
                plot.band(best, "x", colour="form"),
                plot.line(curves, "x", colour="form"),
                plot.points(broods, "spawners", "recruits", hover="brood_year"),
                plot.line(best.assign(form="replacement"), "x", "x", colour="form"),
                plot.reference_line(x=next(iter(s_msy), None), label="Smsy"),
                y_max=1.1 * broods["recruits"].max(),
                height=340,
                colours=CURVE_COLOURS,
            ),
            residual_plot.build_chart(
                f"Residuals of the {FORM_TITLES[_parse_form(label)]}",
                residual_plot.bars(residuals, "year", "estimate"),
                height=340,
            ),
        ]
    )


def build_reference_point_blocks(results: Results, stocks: pd.DataFrame) -> Iterator[Block]:
    """Yield a chart and a table of these stocks' status and reference points, after their own columns."""
    terms = ["p_status", *_TREND_TERMS, *_BENCHMARK_TERMS, "ln_alpha", "goal_lower", "goal_upper"]
    estimates = results.read("estimates", selected=True, term=terms)
    wide = estimates.pivot(index=["stock", "species"], columns="term", values="estimate")
    table = stocks.join(wide.reindex(columns=terms), on=["stock", "species"])
    status = results.read("verdicts", subject="status", selected=True)
    status = status.set_index(["stock", "species"])[["verdict", "year"]]
    table = table.join(status.set_axis(["status", "status_year"], axis=1), on=["stock", "species"])
    if table["s_msy"].count():
        plot = Plot(
            Axis("Spawners for the greatest yield (Smsy)", AxisKind.LOG),
            Axis("Harvest rate (Umsy)", AxisKind.SHARE),
        )
        dots = plot.points(
            add_display_names(table), "s_msy", "u_msy", colour="species", hover="name"
        )
        yield plot.build_chart("Reference points of each stock", dots, height=360)
    shown = table[[*stocks, "status", "status_year", *terms]]
    shown = shown.rename(
        columns=lambda name: name.replace("goal_", "suggested_goal_").replace(
            "p_status", "chance_of_status"
        )
    )
    yield TableBlock("Reference points", shown.dropna(axis="columns", how="all"))


def for_analysis(results: Results) -> Iterator[Block]:
    """Yield a chart and a table of every stock's reference points, and tables of covariate effects."""
    selected = results.read("candidates", selected=True)
    yield from build_reference_point_blocks(
        results, selected[["stock", "species", "candidate", "n_observations"]]
    )
    verdicts = results.read("verdicts", subject="effect")[["stock", "species", "term", "verdict"]]
    for name in results.options["covariates"]:
        if len(effects := results.read("estimates", term=name).merge(verdicts, "left")):
            shown = tabulate_estimates(effects, "stock", "species", "verdict")
            yield TableBlock(
                f"Effects of {name} on log productivity, per standard deviation",
                shown,
                is_folded=True,
            )
