"""The view of river flow that was reconstructed from the weather."""

from collections.abc import Iterator

from reports.blocks import Block, Row, TableBlock
from reports.charts import Axis, AxisKind, Plot, plot_fitted_series
from reports.results import Results, tabulate_estimates


def for_analysis(results: Results) -> Iterator[Block]:
    """Yield charts of each season's mean flow and of the effect of past rain, then the estimates."""
    estimates = results.read("estimates")
    for season, rows in estimates[estimates["term"].str.startswith("rain_lag_")].groupby(
        "candidate"
    ):
        rows = rows.assign(lag=rows["term"].str.removeprefix("rain_lag_").astype(int))
        plot = Plot(Axis("Days since the rain", AxisKind.YEAR), Axis("Effect on Box-Cox flow"))
        means = results.read("series", candidate=season)
        yield Row(
            [
                plot_fitted_series(
                    f"{season}: mean flow, estimated and gauged (dots)",
                    means,
                    x_title="Year",
                    y=Axis("Flow, in the gauge's unit"),
                ),
                plot.build_chart(
                    f"{season}: the weight of each day's rain",
                    plot.points(rows, "lag", "estimate"),
                    plot.error_bars(rows, "lag"),
                ),
            ]
        )
    yield TableBlock(
        "Coefficients and skill", tabulate_estimates(estimates, "candidate"), is_folded=True
    )
    if len(tests := results.read("diagnostics")):
        yield TableBlock(
            "Tests of the residuals", tests[["candidate", "statistic", "value"]], is_folded=True
        )
