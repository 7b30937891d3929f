"""The view of harvest rules: catch against risk."""

import json
from collections.abc import Iterator

import pandas as pd

from reports.blocks import Block, Chart, TableBlock, Text, TextStyle
from reports.charts import Axis, AxisKind, Plot
from reports.results import Results

_KINDS = {"none": "fixed rate", "rate": "fixed rate", "goal": "escapement goal"}
"""No fishing is the first point on the line of rates."""
_TERMS = [
    *("mean_harvest", "harvest_cv", "mean_spawners", "share_closed", "share_below_goal"),
    *("share_below_s_gen", "share_below_80_s_msy", "p_below_threshold", "share_overfished"),
]


def _read_rules(results: Results, **filters: object) -> pd.DataFrame:
    """Return one row per rule, in the order that they were tried, with a column per measure."""
    rules, estimates = results.read("candidates", **filters), results.read("estimates", **filters)
    specs = rules["spec"].map(json.loads)
    rules = rules.assign(
        rule=rules["candidate"],
        kind=[_KINDS[spec["rule"]] for spec in specs],
        level=[spec.get("goal", spec.get("rate", 0)) for spec in specs],
    )
    wide = estimates.pivot(index="candidate", columns="term", values="estimate")
    return rules.join(wide, on="candidate").sort_values(["kind", "level"], ascending=[False, True])


def _plot_tradeoff(
    title: str, rules: pd.DataFrame, risk: str, axis: Axis, suffix: str = ""
) -> Chart:
    """Return a chart of each rule's catch against its risk, with the stock's own goal marked."""
    plot, x, y = (
        Plot(axis, Axis("Mean catch (fish)", AxisKind.AMOUNT)),
        risk + suffix,
        "mean_harvest" + suffix,
    )
    own = rules[rules["message"].notna()]
    captioned = rules.assign(
        caption=rules["rule"].str.replace(r"^(rate|goal) | (odd|even)$", "", regex=True)
    )
    return plot.build_chart(
        title,
        plot.line(rules, x, y, colour="kind", style={"order": False}),
        plot.points(rules, x, y, colour="kind", hover="rule"),
        plot.rings(own, x, y, label="present goal", hover="rule"),
        *plot.captions(captioned.sort_values("message", kind="stable"), x, y, text="caption"),
        y_max=1.1 * rules["mean_harvest"].max() or None,
        height=320,
    )


def _tabulate(rules: pd.DataFrame, suffix: str = "") -> pd.DataFrame:
    shown = {"rule": "rule"} | {term + suffix: term for term in _TERMS if term + suffix in rules}
    return rules[list(shown)].rename(columns=shown).dropna(axis="columns", how="all")


def for_stock(results: Results) -> Iterator[Block]:
    """Yield charts of catch against risk in the usual and the poor case, and a table of each."""
    every, options = _read_rules(results), results.options
    risk, title = "share_below_s_gen", f"Share of {options['years']} years with spawners below Sgen"
    if "p_below_threshold" in every:
        risk = "p_below_threshold"
        title = (
            f"Chance in {options['years']} years of a generation under {options['threshold']:,.0f}"
        )
    axis, lines = Axis(title, AxisKind.SHARE), list(every.groupby("comparison", sort=False))
    for _, rules in lines:
        if len(lines) > 1:
            yield Text(f"The {rules['brood_line'].iloc[0]} line", TextStyle.HEADING)
        yield _plot_tradeoff("Catch against risk", rules, risk, axis)
        yield _plot_tradeoff("The same, if productivity is poor", rules, risk, axis, "_poor")
        yield TableBlock("Each rule", _tabulate(rules))
        yield TableBlock(
            "Each rule, if productivity is poor", _tabulate(rules, "_poor"), is_folded=True
        )
    for detail in results.read("verdicts", subject="assumptions")["detail"]:
        yield Text(detail, TextStyle.CAPTION)


def for_analysis(results: Results) -> Iterator[Block]:
    """Yield any shared fishery's catch against overfishing, and a table of each stock's main rules."""
    if len(results.read("candidates", stock=None)):
        rules = _read_rules(results, stock=None)
        axis = Axis("Share of stocks fished above their own Umsy", AxisKind.SHARE)
        yield _plot_tradeoff("One fishery on all the stocks", rules, "share_overfished", axis)
        yield TableBlock("Each rate", _tabulate(rules))
    rules = results.read("candidates").dropna(subset="stock")
    if len(rules):
        yield TableBlock(
            "Each stock's own goal, and the rule that catches most",
            _tabulate_stocks(results, rules),
        )


def _tabulate_stocks(results: Results, rules: pd.DataFrame) -> pd.DataFrame:
    """Return the catch and risks of each stock's own goal, and of its rule with the greatest catch."""
    keys, terms = (
        ["stock", "species", "candidate"],
        ["mean_harvest", "share_below_s_gen", "p_below_threshold"],
    )
    wide = results.read("estimates", term=terms).dropna(subset="stock")
    wide = wide.pivot(index=keys, columns="term", values="estimate").reindex(columns=terms)
    rules = rules.join(wide, on=keys).assign(is_own_goal=rules["message"].notna())
    most = rules.groupby(["stock", "species", "comparison"])["mean_harvest"].transform("max")
    shown = rules.loc[
        rules["is_own_goal"] | (rules["mean_harvest"] == most), [*keys, "is_own_goal", *terms]
    ]
    return (
        shown.rename(columns={"candidate": "rule"})
        .sort_values("stock", kind="stable")
        .dropna(axis="columns", how="all")
    )
