"""Finds a second measure that has been pasted below the first, such as levels below flows."""

import numpy as np
import pandas as pd

from warehouse.reading.ranges import column_letters
from warehouse.reading.toolkit import Code, MappedTable, Refusal, Request, as_setting

TIMES_LARGER = 10
"""Two blocks whose typical values differ by this factor, and barely overlap, are different measures."""
_MOST_BLOCKS = 6


def check_one_measure(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Refuse a series whose dates start again, with figures of quite another size."""
    table = mapped.table
    for _, series in rows.dropna(subset="value").groupby("series_key"):
        starts = series.groupby("source_row")["period_start"].min()
        again = list(starts.index[starts.diff() < pd.Timedelta(0)])
        blocks = (
            series["value"].abs().groupby(np.searchsorted(again, series["source_row"], "right"))
        )
        sizes = blocks.quantile([0.1, 0.5, 0.9]).unstack()[blocks.size() > 5]
        for block in sizes.index[1:] if len(again) < _MOST_BLOCKS and table.header_row else ():
            small, large = sorted([sizes.iloc[0], sizes.loc[block]], key=lambda size: size[0.5])
            if large[0.5] > TIMES_LARGER * small[0.5] > 0 and large[0.1] > small[0.9]:
                row, right = int(again[block - 1]), column_letters(len(table.headings) - 1)
                first = {"range": f"A{table.header_row}:{right}{row - 1}"}
                second = as_setting(range=f"A{row}:{right}", header_row=table.header_row)
                raise Refusal(
                    Code.MIXED_ROWS,
                    f"the measure changes: the dates start again, with figures of about "
                    f"{sizes.loc[block, 0.5]:,.6g} after about {sizes.iloc[0][0.5]:,.6g}",
                    f"Read the rows above with {as_setting(**first)}, and the rest as another series "
                    f"with {second}",
                    row=row,
                ).offering(first)
