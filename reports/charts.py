"""Builds charts as Vega-Lite. Users' text enters a chart only as data or as a plain title."""

import datetime as dt
import math
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Any, TypedDict, Unpack

import pandas as pd

from reports.blocks import Block, Chart, Row, Text, TextStyle, VegaLite

# Okabe and Ito's colours, which colour-blind readers can tell apart, then three of Tol's.
PALETTE = [
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#777777",
    "#f0e442",
    "#332288",
    "#882255",
    "#999933",
]
LEGEND_CHARACTERS = 56
"""How many characters of a legend fit across a phone's screen."""
AXIS_CHARACTERS = 54
"""How many characters of axis labels and titles fit across a phone's screen."""
MAX_NAME_CHARACTERS = 36
"""About how many characters of a name an axis shows before it cuts the name short."""
NUMBER_AXIS_CHARACTERS = 10
"""The width of a y axis of numbers, with its title, in characters."""
CHARACTER_WIDTH_PX = 7
LINE_HEIGHT_PX = 16
MAX_SMALL_MULTIPLES = 24
"""How many small charts a browser draws without slowing down."""
_CAPTION_SIZE = (0.07, 0.1)
"""A point's caption, as shares of its chart's width and height."""


class AxisKind(StrEnum):
    """What an axis measures, which decides its scale and the format of its labels."""

    NUMBER = auto()
    AMOUNT = auto()
    """A number on a scale that starts at zero."""
    LOG = auto()
    SHARE = auto()
    """A fraction, labelled as a percentage on a scale that starts at zero."""
    YEAR = auto()
    NAME = auto()
    """A category, such as a stock."""
    DAY = auto()
    """A day of the year, labelled as a date."""


@dataclass(frozen=True)
class Axis:
    """The title and the kind of one axis of a chart."""

    title: str
    kind: AxisKind = AxisKind.NUMBER

    @property
    def field_type(self) -> str:
        """Return the Vega-Lite data type of the values on this axis."""
        return {AxisKind.NAME: "nominal", AxisKind.DAY: "temporal"}.get(self.kind, "quantitative")

    def can_show(self, value: Any) -> bool:
        """Return False for zero or a negative number on a log axis, and True otherwise."""
        return self.kind != AxisKind.LOG or value is None or value > 0

    def convert_value(self, value: Any) -> Any:
        """Return the value to plot: a date in 2001 on an axis of days, and otherwise the value itself."""
        if self.kind == AxisKind.DAY and value is not None:
            return str(dt.date(2001, 1, 1) + dt.timedelta(days=value - 1))
        return value

    def encode_field(self, field: str) -> VegaLite:
        """Return the Vega-Lite encoding that plots a data field on this axis."""
        labels: dict[AxisKind, VegaLite] = {
            AxisKind.YEAR: {"format": "d", "tickMinStep": 1, "grid": False},
            AxisKind.SHARE: {"format": "~%"},
            AxisKind.NAME: {"labelLimit": 220, "labelOverlap": False},
            AxisKind.DAY: {"format": "%b %-d"},
            AxisKind.LOG: {"format": ",~r", "tickCount": 5, "grid": False},
        }
        scales: dict[AxisKind, VegaLite] = {
            AxisKind.NUMBER: {"zero": False},
            AxisKind.AMOUNT: {"zero": True},
            AxisKind.SHARE: {"zero": True},
            AxisKind.LOG: {"type": "log", "nice": False, "padding": 10},
            AxisKind.DAY: {"type": "utc"},
            AxisKind.NAME: {},
            AxisKind.YEAR: {"zero": False, "nice": False, "padding": 10},
        }
        encoding = {
            "field": field,
            "type": self.field_type,
            "title": self.title or None,
            "axis": {"labelOverlap": True, **labels.get(self.kind, {})},
            "scale": scales[self.kind],
        }
        return encoding | {"sort": None} if self.kind == AxisKind.NAME else encoding


class LayerOptions(TypedDict, total=False):
    """The keyword arguments that set a layer's legend and tooltip.

    Attributes:
        label: The name of the whole layer in the legend.
        colour: A column whose values each get a colour and a legend entry, in place of `label`.
        hover: An extra column to show in the tooltip.
    """

    label: str | None
    colour: str | None
    hover: str | None


@dataclass(frozen=True)
class Plot:
    """A pair of axes on which to build a chart.

    `points`, `line`, `bars` and the like each return one layer. They take a data frame and the
    names of the columns to plot. `build_chart` combines the layers.
    """

    x: Axis
    y: Axis

    def _build_layer(
        self,
        mark: VegaLite,
        rows: pd.DataFrame,
        fields: dict[str, str],
        *,
        label: str | None = None,
        colour: str | None = None,
        hover: str | None = None,
    ) -> VegaLite:
        """Return a Vega-Lite layer that draws the rows with `mark`, with its data and tooltip.

        `fields` maps each channel (x, y, x2 or y2) to a column. See `LayerOptions` for the rest. Rows
        with a value that a log axis cannot show are left out. So are rows with a missing value, except
        that a line keeps a missing y as a gap.
        """
        axes = {channel: self.x if channel[0] == "x" else self.y for channel in fields}
        columns = {channel: _to_json_values(rows[column]) for channel, column in fields.items()}
        # A line keeps its missing values, which show as gaps. Other marks leave those rows out.
        required = ["x"] if mark["type"] == "line" else list(fields)
        columns["group"] = (
            _to_json_values(rows[colour], missing="other") if colour else [label] * len(rows)
        )
        columns |= {"about": _to_json_values(rows[hover])} if hover else {}
        records = (
            dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
        )
        values = [
            record
            | {channel: axis.convert_value(record[channel]) for channel, axis in axes.items()}
            for record in records
            if all(record[channel] is not None for channel in required)
            and all(axis.can_show(record[channel]) for channel, axis in axes.items())
        ]
        encoding = {
            channel: {"field": channel} if "2" in channel else axis.encode_field(channel)
            for channel, axis in axes.items()
        }
        tooltip = [{"field": "group", "title": " "}] if colour or label else []
        tooltip += [{"field": "about", "title": hover}] if hover else []
        tooltip += [_build_tooltip_entry(channel, axis, columns) for channel, axis in axes.items()]
        if colour or label:
            encoding["color"] = {
                "field": "group",
                "type": "nominal",
                "title": None,
                "sort": None,
                "scale": {"range": PALETTE},
                "legend": {"orient": "top", "labelLimit": 260, "symbolOpacity": 1},
            }
        return {
            "data": {"values": values},
            "mark": {"color": PALETTE[0], **mark},
            "encoding": encoding | {"tooltip": tooltip},
        }

    def points(
        self, rows: pd.DataFrame, x: str, y: str, **options: Unpack[LayerOptions]
    ) -> VegaLite:
        """Return a layer with one dot per row. Dots that have no legend entry are grey."""
        mark = {"type": "point", "filled": True, "size": 42, "opacity": 0.85}
        grey = {} if options.get("label") or options.get("colour") else {"color": "#666666"}
        return self._build_layer(mark | grey, rows, {"x": x, "y": y}, **options)

    def line(
        self, rows: pd.DataFrame, x: str, y: str = "estimate", **options: Unpack[LayerOptions]
    ) -> VegaLite:
        """Return a layer with a line through the rows. A missing `y` leaves a gap in it."""
        return self._build_layer(
            {"type": "line", "strokeWidth": 2}, rows, {"x": x, "y": y}, **options
        )

    def path(self, rows: pd.DataFrame, x: str, y: str, **options: Unpack[LayerOptions]) -> VegaLite:
        """Return a layer with a line that follows the order of the rows, and so may turn back."""
        layer = self.line(rows, x, y, **options)
        layer["mark"]["order"] = False
        return layer

    def rings(
        self, rows: pd.DataFrame, x: str, y: str, **options: Unpack[LayerOptions]
    ) -> VegaLite:
        """Return a layer with a ring around each row's point."""
        mark = {"type": "point", "filled": False, "size": 260, "strokeWidth": 2.5, "opacity": 1}
        return self._build_layer(mark, rows, {"x": x, "y": y}, **options)

    def captions(self, rows: pd.DataFrame, x: str, y: str, *, text: str) -> list[VegaLite]:
        """Return layers with the column `text` beside each point, unless it would cover an earlier one's.

        Both axes must be linear from zero.
        """
        places = (rows[[x, y]] / rows[[x, y]].max()).fillna(0).to_numpy()
        kept: list[int] = []
        for i, place in enumerate(places):
            if all((abs(place - places[other]) > _CAPTION_SIZE).any() for other in kept):
                kept.append(i)
        layers = []
        for align, dx in (("left", 10), ("right", -10)):
            chosen = [
                i for i in kept if (places[i, 0] > 1 - _CAPTION_SIZE[0]) == (align == "right")
            ]
            mark = {
                "type": "text",
                "align": align,
                "dx": dx,
                "dy": -8,
                "fontSize": 11,
                "color": "#777777",
            }
            if not chosen:
                continue
            layers.append(self._build_layer(mark, rows.iloc[chosen], {"x": x, "y": y}, hover=text))
            layers[-1]["encoding"]["text"] = {"field": "about"}
        return layers

    def crosses(self, rows: pd.DataFrame, x: str, y: str) -> list[VegaLite]:
        """Return two layers of faint lines through each point: `left` to `right`, and `lower` to `upper`."""
        mark = {"type": "rule", "color": "#888888", "opacity": 0.4}
        across, upwards = (
            {"x": "left", "x2": "right", "y": y},
            {"x": x, "y": "lower", "y2": "upper"},
        )
        return [self._build_layer(mark, rows, fields) for fields in (across, upwards)]

    def thin_lines(self, rows: pd.DataFrame, x: str, y: str, *, per: str) -> VegaLite:
        """Return a layer with one thin grey line per value of the column `per`, without a legend."""
        mark = {"type": "line", "strokeWidth": 1, "opacity": 0.45, "color": "#888888"}
        layer = self._build_layer(mark, rows, {"x": x, "y": y}, hover=per)
        layer["encoding"]["detail"] = {"field": "about", "type": "nominal"}
        return layer

    def band(
        self,
        rows: pd.DataFrame,
        x: str,
        lower: str = "lower",
        upper: str = "upper",
        **options: Unpack[LayerOptions],
    ) -> VegaLite:
        """Return a layer that shades the area between the columns `lower` and `upper`."""
        mark = {"type": "area", "opacity": 0.17, "clip": True}
        return self._build_layer(mark, rows, {"x": x, "y": lower, "y2": upper}, **options)

    def bars(self, rows: pd.DataFrame, x: str, y: str, **options: Unpack[LayerOptions]) -> VegaLite:
        """Return a layer with one bar per row. On an axis of years, each year's bars are stacked."""
        if self.x.kind != AxisKind.YEAR:
            return self._build_layer({"type": "bar"}, rows, {"x": x, "y": y}, **options)
        rows = rows.dropna(subset=y)
        top = rows.groupby(x)[y].cumsum()
        rows = rows.assign(left=rows[x] - 0.4, right=rows[x] + 0.4, top=top, base=top - rows[y])
        fields = {"x": "left", "x2": "right", "y": "base", "y2": "top"}
        layer = self._build_layer({"type": "rect"}, rows, fields, **options)
        # The tooltip shows the year and the value, in place of the rectangle's four edges.
        for record, year, value in zip(layer["data"]["values"], rows[x], rows[y], strict=True):
            record.update(year=int(year), value=float(value))
        layer["encoding"]["tooltip"][-4:] = [
            {"field": "year", "title": self.x.title},
            {
                "field": "value",
                "title": self.y.title,
                "type": "quantitative",
                "format": _choose_number_format(_to_json_values(rows[y])),
            },
        ]
        return layer

    def error_bars(
        self, rows: pd.DataFrame, position: str, **options: Unpack[LayerOptions]
    ) -> VegaLite:
        """Return a layer with a line from each row's `lower` to its `upper`, at the column `position`.

        The lines are horizontal if the y axis holds names, and vertical otherwise.
        """
        fields = (
            {"y": position, "x": "lower", "x2": "upper"}
            if self.y.kind == AxisKind.NAME
            else {"x": position, "y": "lower", "y2": "upper"}
        )
        return self._build_layer({"type": "rule", "strokeWidth": 2}, rows, fields, **options)

    def reference_line(
        self, *, x: float | None = None, y: float | None = None, label: str | None = None
    ) -> VegaLite:
        """Return a layer with one dashed line: vertical at `x`, or horizontal at `y`.

        If the value is None or NaN, the layer has no data.
        """
        channel, value = ("x", x) if y is None else ("y", y)
        mark = {"type": "rule", "strokeDash": [5, 4], "strokeWidth": 1.5, "color": "#333333"}
        rows = pd.DataFrame({"at": [value]}, dtype=float)
        return self._build_layer(mark, rows, {channel: "at"}, label=label)

    def build_chart(
        self, title: str, *layers: VegaLite, height: int = 300, y_max: float | None = None
    ) -> Chart:
        """Combine the layers into one chart with a shared legend, leaving out layers with no data.

        Args:
            title: The text above the chart.
            layers: The layers, from back to front. They are modified in place.
            height: In pixels. If the y axis holds names, their number sets the height instead.
            y_max: Where to cut off the y axis, so that a wide interval does not dwarf the data.
        """
        drawn = [layer for layer in layers if layer["data"]["values"]] or list(layers[:1])
        groups = list(
            dict.fromkeys(
                record["group"]
                for layer in drawn
                if "color" in layer["encoding"]
                for record in layer["data"]["values"]
            )
        )
        longest = max((len(str(group)) for group in groups), default=1)
        # On a phone, an axis of names takes half of the legend's width.
        legend_width = LEGEND_CHARACTERS // (2 if self.y.kind == AxisKind.NAME else 1)
        legend_columns = max(min(legend_width // (longest + 4), 4), 1)
        legend_rows = math.ceil(len(groups) / legend_columns)
        for layer in drawn:
            encoding = layer["encoding"]
            if "color" in encoding:
                encoding["color"]["scale"]["domain"] = groups
                encoding["color"]["legend"]["columns"] = legend_columns
            if y_max and "y" in encoding:
                encoding["y"]["scale"] = {"domain": [0, float(y_max)], "nice": False}
                layer["mark"]["clip"] = True
        y_axis_width = NUMBER_AXIS_CHARACTERS
        if self.y.kind == AxisKind.NAME:
            names = {r["y"] for layer in drawn for r in layer["data"]["values"] if "y" in r}
            height = 60 + 22 * len(names) + LINE_HEIGHT_PX * legend_rows
            longest_name = max((len(str(name)) for name in names), default=0)
            y_axis_width = min(longest_name, MAX_NAME_CHARACTERS)
        elif self.x.kind != AxisKind.NAME and {"x", "y"} <= set(drawn[0]["encoding"]):
            # Zooming needs the shift key, so that the wheel still scrolls the page.
            zoom = {"type": "interval", "zoom": "wheel![event.shiftKey]"}
            drawn[0]["params"] = [{"name": "zoom", "select": zoom, "bind": "scales"}]
        # Vega centres an axis title on the plot area, and clips a title that is longer than that.
        _wrap_axis_title(drawn, "y", max_characters=height // CHARACTER_WIDTH_PX)
        n_lines = _wrap_axis_title(drawn, "x", max_characters=AXIS_CHARACTERS - y_axis_width)
        height += LINE_HEIGHT_PX * (n_lines - 1)
        return Chart(title, {"layer": drawn, "height": height + 30 + 24 * legend_rows})


def _wrap_axis_title(layers: list[VegaLite], channel: str, *, max_characters: int) -> int:
    """Split a long title of the layers' x or y axis into lines, in place. Return how many it has."""
    n_lines = 1
    for layer in layers:
        encoding = layer["encoding"].get(channel, {})
        lines = textwrap.wrap(encoding.get("title") or "", max_characters)
        if len(lines) > 1:
            encoding["title"], n_lines = lines, len(lines)
    return n_lines


def _to_json_values(column: pd.Series, missing: str | None = None) -> list[Any]:
    """Return the column as a list that JSON can hold, with `missing` for nulls, NaN and infinities."""
    return [
        missing if v is None or v is pd.NA or (isinstance(v, float) and not math.isfinite(v)) else v
        for v in column.tolist()
    ]


def _choose_number_format(values: list[Any]) -> str:
    """Return a d3 number format with 4 to 15 significant digits.

    It has as many as the largest value has before its decimal point, so that no count is rounded.
    """
    largest = max((abs(value) for value in values if value is not None), default=0)
    return f",.{min(max(len(f'{largest:.0f}'), 4), 15)}~r"


def _build_tooltip_entry(channel: str, axis: Axis, columns: dict[str, list[Any]]) -> VegaLite:
    """Return the tooltip's line for one channel. The ends of an interval are titled From and To."""
    is_range = f"{channel[0]}2" in columns
    title = ("To" if "2" in channel else "From") if is_range else axis.title or " "
    formats = {AxisKind.YEAR: "d", AxisKind.SHARE: ".3~%", AxisKind.DAY: "%b %-d"}
    entry = {"field": channel, "title": title, "type": axis.field_type}
    if axis.kind != AxisKind.NAME:
        entry["format"] = formats.get(axis.kind) or _choose_number_format(columns[channel])
    if axis.kind == AxisKind.DAY:
        entry["formatType"] = "utc"
    return entry


def plot_forest(
    title: str,
    rows: pd.DataFrame,
    *,
    name_column: str,
    x: Axis,
    colour: str | None = None,
    reference: float | None = 0,
) -> Chart:
    """Return a forest plot: each row's estimate and interval, drawn horizontally beside its name.

    A dashed vertical line marks `reference`, unless that is None.
    """
    plot = Plot(x, Axis("", AxisKind.NAME))
    dots = plot.points(rows, "estimate", name_column, colour=colour)
    dots["mark"].update(color=PALETTE[0], opacity=1, size=60)
    layers = [dots, plot.error_bars(rows, name_column, colour=colour)]
    if reference is not None:
        layers.append(plot.reference_line(x=reference))
    return plot.build_chart(title, *layers)


def arrange_small_multiples(charts: list[Chart]) -> Iterator[Block]:
    """Yield the first MAX_SMALL_MULTIPLES charts in three columns, and a caption if any are left out."""
    yield Row(charts[:MAX_SMALL_MULTIPLES], n_columns=3)
    if charts[MAX_SMALL_MULTIPLES:]:
        yield Text(
            f"These are the first {MAX_SMALL_MULTIPLES} of {len(charts)} stocks.", TextStyle.CAPTION
        )


def plot_fitted_series(
    title: str,
    rows: pd.DataFrame,
    *,
    x_title: str,
    y: Axis,
    height: int = 300,
    colour: str | None = None,
) -> Chart:
    """Return a chart of rows of `results.series` by year: estimate, interval and observed values."""
    plot = Plot(Axis(x_title, AxisKind.YEAR), y)
    layers = (
        plot.band(rows, "year", colour=colour),
        plot.line(rows, "year", colour=colour),
        plot.points(rows, "year", "observed", colour=colour),
    )
    return plot.build_chart(title, *layers, height=height)


def plot_fitted_curve(
    title: str,
    rows: pd.DataFrame,
    *,
    x: Axis,
    y: Axis,
    colour: str | None = None,
    height: int = 300,
) -> Chart:
    """Return a chart of rows of `results.curves`: the curve, its interval and the observed values."""
    plot, curve = Plot(x, y), rows[rows["estimate"].notna()]
    observed = plot.points(rows, "x", "observed", colour=colour, hover="year")
    layers = plot.band(curve, "x", colour=colour), plot.line(curve, "x", colour=colour), observed
    return plot.build_chart(title, *layers, height=height)
