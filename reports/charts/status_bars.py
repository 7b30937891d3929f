"""A bar per group of stocks, split by status."""

import altair as alt
import pandas as pd

from reports.blocks import Chart
from reports.charts.style import to_block
from reports.status import MARKS

ROW_PX, MIN_HEIGHT_PX = 15, 200


def plot_status_bars(title: str, stocks: pd.DataFrame, by: str) -> Chart:
    """Return a bar for each value of the column `by`, in the order of the rows. Old statuses are pale.

    `stocks` also needs `zone` and `is_old`.
    """
    counts = stocks.groupby([by, "zone", "is_old"], sort=False).size().reset_index(name="stocks")
    rows = counts[["stocks"]].assign(
        group=counts[by],
        status=counts["zone"].map({zone: mark.label for zone, mark in MARKS.items()}),
        age=counts["is_old"].map({False: "recent", True: "old"}),
        place=2 * counts["zone"].map(list(MARKS).index) + counts["is_old"],
    )
    labels, colours = zip(*((mark.label, mark.colour) for mark in MARKS.values()), strict=True)
    chart = (
        alt.Chart(rows, height=max(ROW_PX * rows["group"].nunique() + 60, MIN_HEIGHT_PX))
        .mark_bar()
        .encode(
            x=alt.X("stocks:Q", title="Stocks").axis(tickMinStep=1, format="d", labelOverlap=True),
            y=alt.Y("group:N", title=None, sort=None).axis(
                labelFontSize=11, labelLimit=170, labelOverlap=False, labelFlush=False
            ),
            color=alt.Color("status:N").scale(domain=labels, range=colours).legend(None),
            opacity=alt.Opacity("age:N", legend=None).scale(
                domain=["recent", "old"], range=[1, 0.5]
            ),
            order="place:Q",
            tooltip=[
                alt.Tooltip("group:N", title=by.capitalize()),
                alt.Tooltip("status:N", title="Status"),
                alt.Tooltip("age:N", title="Counts"),
                alt.Tooltip("stocks:Q", title="Stocks"),
            ],
        )
    )
    return to_block(title + ". Pale parts are old" * bool(stocks["is_old"].any()), chart)
