"""Our forecasts' scores beside other people's, and the record of those that were published."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reports.blocks import Block, Row, TableBlock, Text, TextStyle
from reports.charts import Axis, AxisKind, Plot
from reports.charts.style import GREY
from reports.results import Results, add_display_names, query_frame

HINDSIGHT = (
    "Scores are mean absolute log errors on the years that both have; smaller is better, and 0.4 is a "
    "miss by a factor of 1.5. Our past forecasts were replayed on today's revised data, which the "
    "sources lacked, so the comparison flatters ours."
)
MIN_YEARS_COMPARED = 5
SIGNIFICANCE_LEVEL = 0.05
_STOCK = ["stock", "species"]


def read_source_forecasts(results: Results) -> pd.DataFrame:
    """Return the rows of `results.series` that are other sources' forecasts, with a `source` column."""
    labels = results.read("candidates", comparison="sources")["candidate"].unique().tolist()
    rows = results.read("series", quantity="forecast", candidate=labels or [""])
    return rows.assign(source=rows["candidate"].astype(object).str.removeprefix("source: "))


def _tabulate_sources(results: Results) -> pd.DataFrame:
    """Return one row per stock and source that was scored, with both scores and the verdict."""
    verdicts = results.read("verdicts", subject="source").rename(columns={"term": "source"})
    terms = {
        "n_years_scored": "years",
        "our_log_error": "our_log_error",
        "log_error": "their_log_error",
        "our_log_bias": "our_log_bias",
        "log_bias": "their_log_bias",
    }
    key = [*_STOCK, "candidate"]
    scores = results.read("estimates", term=list(terms)).pivot(
        index=key, columns="term", values="estimate"
    )
    table = verdicts.join(scores.reindex(columns=list(terms)).rename(columns=terms), on=key)
    table = table.dropna(subset="years").rename(columns={"verdict": "verdict_on_ours"})
    return table[[*_STOCK, "source", *terms.values(), "verdict_on_ours"]].sort_values(
        ["source", *_STOCK]
    )


def _pool_stocks(results: Results, scored: pd.DataFrame) -> pd.DataFrame:
    """Return both scores for each source and species, over all its stocks.

    Stocks share good and bad years, so the paired t test takes each year's mean as one observation. It
    cannot tell if the source may have forecast other fish than the runs of any of those stocks.
    """
    from scipy import stats

    ours = results.read("series", selected=True, quantity="forecast")[[*_STOCK, "year", "estimate"]]
    pairs = read_source_forecasts(results).merge(scored[[*_STOCK, "source"]])
    pairs = pairs.merge(ours, on=[*_STOCK, "year"], suffixes=("", "_ours"))
    # A replayed year is shown with its run, but is not scored.
    pairs = pairs[pairs["year"] != results.options.get("year")]
    pairs = pairs[(pairs[["observed", "estimate", "estimate_ours"]] > 0).all(axis=1)]
    errors = np.log(pairs[["estimate_ours", "estimate"]].div(pairs["observed"], axis=0)).abs()
    flags = results.read("estimates", term="our_log_error").dropna(subset="flag")
    doubted = set(zip(flags["candidate"], flags["species"], strict=True))
    rows = []
    for (source, species), group in pairs.groupby(["source", "species"]):
        our, their = errors.loc[group.index].to_numpy().T
        gaps = pd.Series(our - their).groupby(group["year"].to_numpy()).mean()
        is_clear = len(gaps) >= MIN_YEARS_COMPARED and (
            stats.ttest_1samp(gaps, 0).pvalue < SIGNIFICANCE_LEVEL
        )
        is_clear = is_clear and (f"source: {source}", species) not in doubted
        verdict = "less error" if gaps.mean() < 0 else "more error"
        rows.append(
            {
                "source": source,
                "species": species,
                "stocks": group["stock"].nunique(),
                "runs": len(group),
                "our_log_error": our.mean(),
                "their_log_error": their.mean(),
                "verdict_on_ours": verdict if is_clear else "cannot tell",
            }
        )
    return pd.DataFrame(rows)


def show_sources(results: Results) -> Iterator[Block]:
    """Yield each source's score beside ours: for one stock, or pooled and by stock for an analysis."""
    if (table := _tabulate_sources(results)).empty:
        return
    if results.stock is not None:
        yield TableBlock("Beside other forecasters", table.drop(columns=_STOCK))
    else:
        yield TableBlock("Beside other forecasters", _pool_stocks(results, table))
        plot = Plot(
            Axis("Their log error", AxisKind.AMOUNT), Axis("Our log error", AxisKind.AMOUNT)
        )
        largest = table[["our_log_error", "their_log_error"]].max(axis=None)
        points = plot.points(
            add_display_names(table),
            "their_log_error",
            "our_log_error",
            colour="source",
            hover="name",
        )
        dashed = {"color": GREY, "strokeWidth": 1, "strokeDash": [5, 4]}
        level = plot.line(pd.DataFrame({"error": [0, largest]}), "error", "error", style=dashed)
        title = "Each stock's scores: below the line, ours had less error"
        yield Row([plot.build_chart(title, points, level)])
        yield TableBlock("Beside other forecasters, stock by stock", table, is_folded=True)
    yield Text(HINDSIGHT, TextStyle.CAPTION)


def show_record(results: Results) -> Iterator[Block]:
    """Yield the forecasts as they were first published, and their score so far.

    Those of an analysis that was renamed or removed are shown too. A release from before the record was
    kept has none.
    """
    exists = "from duckdb_tables() where schema_name = 'history' and table_name = 'forecasts'"
    if query_frame(results.connection, exists).empty:
        return
    record = query_frame(
        results.connection,
        """
        select nullif(analysis, $1) as earlier_analysis, record.stock, record.species, record.year,
            published_at::date as published, is_late,
            record.forecast, lower_80, upper_80, record.run, log_error, is_within_80
        from history.forecasts as record
        where (analysis = $1 or analysis not in (select analysis from results.fits))
            and ($2 is null or (stock, species) = ($2, $3))
        order by year desc, stock, species""",
        results.analysis,
        results.stock,
        results.species,
    )
    if record.empty:
        return
    shown = record if results.stock is None else record.drop(columns=_STOCK)
    if record["earlier_analysis"].isna().all():
        shown = shown.drop(columns="earlier_analysis")
    is_unscored = record["run"].isna().all()
    yield TableBlock("Our forecasts as first published", shown, is_folded=is_unscored)
    yield Text(_describe_record(record), TextStyle.CAPTION)


def _describe_record(record: pd.DataFrame) -> str:
    """Return sentences on how the published forecasts have done."""
    if not len(scored := record.dropna(subset="log_error")):
        return "No published forecast can be scored yet. Every other score here is from replayed years."
    held, n_late = record["is_within_80"].dropna(), scored["is_late"].sum()
    return (
        f"Published forecasts that can be scored: {len(scored):,}. Their mean absolute log error is "
        f"{scored['log_error'].mean():.2f}."
        + f" The 80% interval held for {held.sum():,} of {len(held):,}." * bool(len(held))
        + f" Published only after their year had ended: {n_late:,}." * bool(n_late)
    )
