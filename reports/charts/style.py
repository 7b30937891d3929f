"""The colours that all charts share, and how an Altair chart becomes a block."""

import json
from typing import Any

import altair as alt
import pandas as pd
from altair.utils.schemapi import disable_debug_mode

from reports.blocks import Chart

# Okabe and Ito's colours, which colour-blind readers can tell apart, then three of Tol's.
PALETTE = [
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#777777", "#f0e442"),
    *("#332288", "#882255", "#999933"),
]
DIVERGING = ["#8c3b00", "#e08214", "#e3dfd6", "#4393c3", "#08306b"]
"""From far below the middle of a scale to far above it."""
GOAL = "#9467bd"
"""The colour of an escapement goal."""
GREY = "#808080"
"""It can be seen on both the light theme and the dark."""


def _to_records(data: Any) -> Any:
    """Return a frame of plain numbers and text as JSON values, faster than Altair's own way."""
    if not isinstance(data, pd.DataFrame):
        return data
    return {"values": json.loads(data.to_json(orient="records", double_precision=15))}


# Checking a chart against Vega-Lite's schema takes far longer than building it, so the tests do that.
disable_debug_mode()
alt.data_transformers.register("records", _to_records)
alt.data_transformers.enable("records")
alt.theme.enable("none")


def to_block(title: str, chart: alt.SchemaBase) -> Chart:
    """Return the chart as a block, which holds its Vega-Lite specification with the data."""
    datasets: dict[str, Any] = {}
    spec = chart.to_dict(validate=False, context={"top_level": False, "datasets": datasets})
    return Chart(title, spec | {"datasets": datasets})
