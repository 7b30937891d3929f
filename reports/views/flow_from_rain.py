"""Flow reconstructed from the weather."""

from collections.abc import Iterator

from reports.blocks import Block, Row, Table, Text
from reports.charts import Axis, Plot, fitted_series
from reports.results import Results, estimates_table
from reports.wording import in_words, percent


def for_analysis(results: Results) -> Iterator[Block]:
    skill = results.rows("estimates", term="held_out_nse")
    shares = [f"{percent(max(row.estimate, 0))} in {row.candidate}" for row in skill.itertuples()]
    tested = (
        f" In years left out of the fit, it explains this much of daily flow: {in_words(shares)}."
    )
    yield Text(
        f"{results.analysis} fills ungauged days from the weather.{tested if shares else ''}",
        "finding",
    )
    estimates = results.rows("estimates")
    for season, rows in estimates[estimates["term"].str.startswith("rain_lag_")].groupby(
        "candidate"
    ):
        rows = rows.assign(lag=rows["term"].str.removeprefix("rain_lag_").astype(int))
        plot = Plot(Axis("Days since the rain", "year"), Axis("Effect on Box-Cox flow"))
        means = results.rows("series", candidate=season)
        yield Row(
            [
                fitted_series(
                    f"{season}: mean flow, estimated and gauged (dots)",
                    means,
                    "Year",
                    Axis("Flow, in the gauge's unit"),
                ),
                plot.chart(
                    f"{season}: the weight of each day's rain",
                    plot.points(rows, "lag", "estimate"),
                    plot.whiskers(rows, "lag"),
                ),
            ]
        )
    yield Table("Coefficients and skill", estimates_table(estimates, "candidate"), is_folded=True)
