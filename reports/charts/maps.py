"""Maps of stocks: by their status, or by an estimate. They need `latitude` and `longitude`."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from reports.blocks import Chart
from reports.charts.coastline import SIZE, Array, Frame, outline_land
from reports.charts.style import DIVERGING, GREY, to_block
from reports.status import MARKS, NO_STATUS

SELECTION = "chosen"
"""The name under which a status map reports the `stock` and `species` that were clicked."""
MAX_SPREAD = 1000
"""With more stocks than this, there is no room to move their symbols apart."""
_GRID_DEGREES = (1, 2, 5, 10, 20, 30, 60)
_FIT = f"min(width, height) / {SIZE}"
"""Pixels per unit of the map, as Vega works it out for the screen."""


def with_places(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that have both coordinates."""
    return rows.dropna(subset=["latitude", "longitude"])


@cache
def _lattice() -> Array:
    """Return the points of a honeycomb with unit spacing, the nearest to its middle first."""
    across, down = np.mgrid[-12:13, -12:13].reshape(2, -1)
    points = np.column_stack([across + down / 2, down * np.sqrt(3) / 2])
    return points[np.argsort(np.hypot(*points.T).round(6), kind="stable")]


def spread_out(places: Array, spacing: float) -> Array:
    """Move each place that would cover an earlier one to the nearest free spot, if there is one nearby.

    No place is moved out of the map's square, whose edge is that of a narrow screen.
    """
    spread = places.copy()
    for i in range(1, len(places)):
        for offsets in np.split(_lattice(), [7, 61]):
            spots, reach = places[i] + spacing * offsets, spacing * (np.hypot(*offsets[-1]) + 1)
            near = spread[:i][np.hypot(*(spread[:i] - places[i]).T) < reach]
            distances = np.hypot(spots[:, :1] - near[:, 0], spots[:, 1:] - near[:, 1])
            is_inside = (abs(spots - SIZE / 2) <= (SIZE - spacing) / 2).all(axis=1)
            is_inside |= (offsets == 0).all(axis=1)  # A place may always stay where it is.
            if (is_free := is_inside & (distances > 0.99 * spacing).all(axis=1)).any():
                spread[i] = spots[is_free.argmax()]
                break
    return spread


def _label_degrees(frame: Frame) -> Iterator[dict[str, Any]]:
    """Yield labels of round latitudes down the square's left side, and of longitudes along its foot."""
    step = next((one for one in _GRID_DEGREES if one * frame.scale > SIZE / 7), 60)
    for latitude in np.arange(-80 // step * step, 81, step):
        ((_, y),) = frame.project(np.array([frame.longitude]), np.array([latitude]))
        if 0.03 * SIZE < y < 0.92 * SIZE:
            yield {"x": 0.04 * SIZE, "y": y, "text": f"{abs(latitude)}°{'NS'[int(latitude < 0)]}"}
    for longitude in np.arange(-180, 180, step):
        ((x, _),) = frame.project(np.array([longitude]), np.zeros(1))
        if 0.1 * SIZE < x < 0.94 * SIZE:
            yield {"x": x, "y": 0.98 * SIZE, "text": f"{abs(longitude)}°{'EW'[int(longitude < 0)]}"}


def _place_symbols(rows: pd.DataFrame) -> tuple[Frame, pd.DataFrame, float]:
    """Return the frame, the rows with an `x` and `y` at which none covers another, and their spacing."""
    # Placing them in order of status would draw rings of one colour around a shared river mouth.
    rows = rows.sort_values("name")
    longitudes, latitudes = rows[["longitude", "latitude"]].to_numpy(float).T
    frame = Frame.around(longitudes, latitudes)
    spacing = float(np.clip(160 / np.sqrt(len(rows)), 5, 18))
    places = frame.project(longitudes, latitudes)
    x, y = (spread_out(places, spacing) if len(rows) <= MAX_SPREAD else places).round(1).T
    return frame, rows.assign(x=x, y=y), spacing


def _draw_on_land(title: str, frame: Frame, symbols: alt.Chart, height: int) -> Chart:
    """Return the symbols over the land. The square of places always fits, however wide the screen is."""
    land = alt.Chart(alt.NamedData("land")).mark_geoshape(
        fill=f"{GREY}26", stroke=f"{GREY}80", strokeWidth=0.5, clip=True, tooltip=None, aria=False
    )
    degrees = alt.Chart(pd.DataFrame(_label_degrees(frame), columns=["x", "y", "text"]))
    degrees = degrees.mark_text(color=GREY, fontSize=10, tooltip=None).encode(text="text:N")
    placed = (layer.encode(longitude="x:Q", latitude="y:Q") for layer in (degrees, symbols))
    chart = alt.layer(land, *placed, height=height).project(
        type="identity",
        scale=alt.ExprRef(expr=_FIT),
        translate=alt.ExprRef(
            expr="[(width - min(width, height)) / 2, (height - min(width, height)) / 2]"
        ),
    )
    block = to_block(title, chart)
    # Altair would copy and inspect each of the coast's thousands of points.
    block.spec["datasets"]["land"] = [outline_land(frame)]
    return block


def plot_status_map(title: str, stocks: pd.DataFrame) -> Chart:
    """Return a map with a symbol per stock, whose shape and colour are its status. An old one is hollow.

    `stocks` needs `name`, `stock`, `species`, `zone`, `is_old`, `summary` and both coordinates.
    """
    frame, rows, spacing = _place_symbols(stocks)
    colours = rows["zone"].map({zone: mark.colour for zone, mark in MARKS.items()})
    rows = rows[["x", "y", "stock", "species", "summary"]].assign(
        shape=rows["zone"].map({zone: mark.shape for zone, mark in MARKS.items()}),
        colour=colours,
        spoken=rows["name"] + ": " + rows["summary"],
        area=np.where(rows["zone"] == NO_STATUS, 0.35, 1),
        fill=colours.where(~rows["is_old"], colours + "1a"),
    )
    symbols = (
        alt.Chart(rows)
        .mark_point(
            size=alt.ExprRef(expr=f"datum.area * pow({0.85 * spacing:.1f} * {_FIT}, 2)"),
            strokeWidth=1.1,
            opacity=1,
            cursor="pointer",
        )
        .encode(
            shape=alt.Shape("shape:N", scale=None),
            description="spoken:N",
            stroke=alt.Stroke("colour:N", scale=None),
            fill=alt.Fill("fill:N", scale=None),
            tooltip=[
                alt.Tooltip("stock:N", title="Stock"),
                alt.Tooltip("species:N", title="Species"),
                alt.Tooltip("summary:N", title="Status"),
            ],
        )
        .add_params(alt.selection_point(SELECTION, fields=["stock", "species"]))
    )
    return _draw_on_land(title, frame, symbols, height=470)


def plot_estimate_map(title: str, estimates: pd.DataFrame, legend: str) -> Iterator[Chart]:
    """Yield a map of each stock's `estimate` by colour, which points up or down by its sign.

    `estimates` also needs `name`, `lower` and `upper`. Nothing is yielded unless two rows have coordinates.
    """
    estimates = estimates.dropna(subset="estimate")
    if len(placed := with_places(estimates)) < 2:
        return
    frame, rows, spacing = _place_symbols(placed)
    largest = float(rows["estimate"].abs().max()) or 1.0
    rows = rows[["x", "y", "name", "estimate", "lower", "upper"]].assign(
        shape=np.where(rows["estimate"] < 0, "triangle-down", "triangle-up")
    )
    scale = alt.Scale(domain=np.linspace(-largest, largest, 5).tolist(), range=DIVERGING)
    ends = {"estimate": legend, "lower": "95% interval, from", "upper": "to"}
    symbols = (
        alt.Chart(rows)
        .mark_point(
            size=alt.ExprRef(expr=f"pow({1.1 * spacing:.1f} * {_FIT}, 2)"),
            stroke=GREY,
            strokeWidth=0.7,
            opacity=1,
        )
        .encode(
            shape=alt.Shape("shape:N", scale=None),
            fill=alt.Fill("estimate:Q", scale=scale, title=legend).legend(orient="top"),
            tooltip=[
                alt.Tooltip("name:N", title="Stock"),
                *(alt.Tooltip(f"{end}:Q", title=text, format=".3~r") for end, text in ends.items()),
            ],
        )
    )
    if len(placed) < len(estimates):
        title += f" ({len(placed)} of {len(estimates)} stocks have coordinates)"
    yield _draw_on_land(title, frame, symbols, height=400)
