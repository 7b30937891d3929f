"""A heat map of a ratio by stock and year."""

import altair as alt
import numpy as np
import pandas as pd

from reports.blocks import Chart
from reports.charts.style import DIVERGING, to_block

MAX_NAMED_ROWS = 110
"""With more stocks than this, the rows are too thin to be named, and the axis gives latitudes."""
ROW_PX, THIN_HEIGHT_PX = 15, 720


def plot_heat_map(title: str, cells: pd.DataFrame, *, legend: str, limit: float) -> Chart:
    """Return a row of cells per stock, in the order of `cells`, coloured by `ratio` on a log scale.

    `cells` needs `name`, `latitude`, `year` and `ratio`. The colours end at `limit` times above and below 1.
    """
    stocks = cells.drop_duplicates("name").set_index("name")["latitude"]
    rows = cells[["name", "year"]].assign(
        ratio=cells["ratio"].round(4), shade=cells["ratio"].clip(1 / limit, limit).round(3)
    )
    if len(stocks) <= MAX_NAMED_ROWS:
        height = ROW_PX * len(stocks)
        y = alt.Y("name:N", sort=None).axis(
            labelLimit=170, labelFontSize=11, labelOverlap=False, labelFlush=False
        )
    else:
        height = THIN_HEIGHT_PX
        rows["row"] = rows["name"].map({name: row for row, name in enumerate(stocks.index)})
        y = alt.Y("row:O").axis(_label_latitudes(stocks))
    ends = (limit ** np.linspace(-1, 1, 5)).tolist()
    years = list(range(int(rows["year"].min()), int(rows["year"].max()) + 1))
    marked = [year for year in years if year % 10 == 0 or len(years) < 25]
    chart = (
        alt.Chart(rows)
        .mark_rect(aria=False)
        .encode(
            x=alt.X("year:O", title="Brood year")
            .scale(domain=years)
            .axis(values=marked, labelAngle=0, labelOverlap=True),
            y=y.title(None),
            color=alt.Color("shade:Q", title=legend)
            .scale(type="log", domain=ends, range=DIVERGING)
            .legend(orient="top", values=ends[::2], format=".2~r", titleLimit=300),
            tooltip=[
                alt.Tooltip("name:N", title="Stock"),
                alt.Tooltip("year:O", title="Brood year"),
                alt.Tooltip("ratio:Q", title=legend, format=".3~r"),
            ],
        )
        # Thousands of cells are drawn much faster on a canvas.
        .properties(height=height + 160, usermeta={"embedOptions": {"renderer": "canvas"}})
    )
    return to_block(title, chart)


def _label_latitudes(latitudes: pd.Series) -> alt.Axis:
    """Return an axis that gives the latitude of a dozen evenly spaced rows."""
    rows = np.linspace(0, len(latitudes) - 1, 12).round().astype(int).tolist()
    labels = ", ".join(
        f"'{row}': '{'unknown' if pd.isna(north) else f'{abs(north):.1f}°' + 'NS'[int(north < 0)]}'"
        for row, north in zip(rows, latitudes.iloc[rows], strict=True)
    )
    return alt.Axis(values=rows, labelExpr=f"{{{labels}}}[datum.value]")
