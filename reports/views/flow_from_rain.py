"""Flow reconstructed from the weather."""

from collections.abc import Iterator

from reports.blocks import Block, Row, Table
from reports.charts import Axis, Plot, fitted_series
from reports.results import Results, estimates_table


def for_analysis(results: Results) -> Iterator[Block]:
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
    if len(tests := results.rows("diagnostics")):
        yield Table(
            "Tests of the residuals", tests[["candidate", "statistic", "value"]], is_folded=True
        )
