"""Layers in the house style on a pair of axes, and the chart that they make."""

import math
import textwrap
from dataclasses import dataclass
from typing import Any, TypedDict, Unpack

import altair as alt
import numpy as np
import pandas as pd

from reports.blocks import Chart
from reports.charts.axes import Axis, AxisKind
from reports.charts.style import GREY, PALETTE, to_block
from reports.labels import column_heading

LEGEND_SYMBOL_CHARACTERS = 5
LEGEND_CHARACTERS = 43
"""How many characters of a legend fit across a phone's screen."""
AXIS_CHARACTERS = 54
"""How many characters of axis labels and titles fit across a phone's screen."""
MAX_NAME_CHARACTERS = 36
"""About how many characters of a name an axis shows before it cuts the name short."""
NUMBER_AXIS_CHARACTERS = 10
"""The width of a y axis of numbers, with its title, in characters."""
CHARACTER_WIDTH_PX = 7
LINE_HEIGHT_PX = 16
_CAPTION_SIZE = (0.15, 0.1)
"""A point's caption, as shares of its chart's width and height on a phone."""
_CHANNELS = {"x": alt.X, "y": alt.Y}


class LayerOptions(TypedDict, total=False):
    """The keyword arguments that set a layer's legend, tooltip and look.

    Attributes:
        label: The name of the whole layer in the legend.
        colour: A column whose values each get a colour and a legend entry, in place of `label`.
        hover: An extra column to show in the tooltip.
        style: Properties of the mark, in place of the usual ones.
    """

    label: str | None
    colour: str | None
    hover: str | None
    style: dict[str, Any]


@dataclass(frozen=True)
class Plot:
    """A pair of axes on which to build a chart.

    `points`, `line`, `bars` and the like each return an Altair chart, as one layer. They take a data
    frame and the names of the columns to plot. `build_chart` combines the layers.
    """

    x: Axis
    y: Axis

    def _build_layer(
        self,
        mark: dict[str, Any],
        rows: pd.DataFrame,
        fields: dict[str, str],
        *,
        label: str | None = None,
        colour: str | None = None,
        hover: str | None = None,
        style: dict[str, Any] | None = None,
    ) -> alt.Chart:
        """Return a layer that draws the rows with `mark`, with its tooltip.

        `fields` maps each channel (x, y, x2 or y2) to a column. See `LayerOptions` for the rest. Rows
        with a value that an axis cannot show are left out, except that a line keeps them as gaps.
        """
        axes = {channel: self.x if channel[0] == "x" else self.y for channel in fields}
        columns: dict[str, Any] = {name: axes[name].convert(rows[fields[name]]) for name in fields}
        encoding: dict[str, Any] = {
            name: _CHANNELS[name](field=name, type=axis.field_type)
            if name in _CHANNELS
            else {"field": name}
            for name, axis in axes.items()
        }
        tooltip = []
        if colour or label:
            columns["group"] = rows[colour].fillna("other").to_numpy(object) if colour else label
            encoding["color"] = alt.Color(field="group", type="nominal")
            tooltip.append(alt.Tooltip(field="group", type="nominal", title=" "))
        if hover:
            columns["about"] = rows[hover].to_numpy()
            tooltip.append(alt.Tooltip(field="about", type="nominal", title=column_heading(hover)))
        needed = ["x"] if mark["type"] == "line" else list(fields)
        is_missing = np.any([pd.isna(columns[name]) for name in needed], axis=0)
        data = pd.DataFrame(columns, index=range(len(rows)))
        data = data[~is_missing] if is_missing.any() else data
        for name, axis in axes.items():
            end = ("To" if "2" in name else "From") if f"{name[0]}2" in fields else None
            tooltip.append(axis.tooltip(name, data[name], end))
        styled = alt.MarkDef(**{"color": PALETTE[0], **mark, **(style or {})})
        return alt.Chart(data, alt.FacetedEncoding(**encoding, tooltip=tooltip), styled)

    def points(
        self, rows: pd.DataFrame, x: str, y: str, **options: Unpack[LayerOptions]
    ) -> alt.Chart:
        """Return a layer with one dot per row. Dots that have no legend entry are grey."""
        mark = {"type": "point", "filled": True, "size": 42, "opacity": 0.85, "color": "#666666"}
        return self._build_layer(mark, rows, {"x": x, "y": y}, **options)

    def line(
        self, rows: pd.DataFrame, x: str, y: str = "estimate", **options: Unpack[LayerOptions]
    ) -> alt.Chart:
        """Return a layer with a line through the rows. A missing `y` leaves a gap in it."""
        mark = {"type": "line", "strokeWidth": 2}
        return self._build_layer(mark, rows, {"x": x, "y": y}, **options)

    def rings(
        self, rows: pd.DataFrame, x: str, y: str, **options: Unpack[LayerOptions]
    ) -> alt.Chart:
        """Return a layer with a ring around each row's point."""
        mark = {"type": "point", "filled": False, "size": 260, "strokeWidth": 2.5, "opacity": 1}
        return self._build_layer(mark, rows, {"x": x, "y": y}, **options)

    def captions(self, rows: pd.DataFrame, x: str, y: str, *, text: str) -> list[alt.Chart]:
        """Return layers with the column `text` beside each point, unless it would cover an earlier one's.

        Both axes must be linear from zero.
        """
        places = (rows[[x, y]] / rows[[x, y]].max()).fillna(0).to_numpy()
        kept: list[int] = []
        for i, place in enumerate(places):
            if all((abs(place - places[other]) > _CAPTION_SIZE).any() for other in kept):
                kept.append(i)
        at_right = places[kept, 0] > 1 - _CAPTION_SIZE[0]
        mark = {"type": "text", "dy": -8, "fontSize": 11, "color": GREY}
        return [
            self._build_layer(
                mark | side, rows.iloc[kept][is_chosen], {"x": x, "y": y}, hover=text
            ).encode(text="about:N")
            for side, is_chosen in (
                ({"align": "left", "dx": 10}, ~at_right),
                ({"align": "right", "dx": -10}, at_right),
            )
        ]

    def crosses(self, rows: pd.DataFrame, x: str, y: str) -> list[alt.Chart]:
        """Return two layers of faint lines through each point: `left` to `right`, and `lower` to `upper`."""
        mark = {"type": "rule", "color": GREY, "opacity": 0.4}
        across = {"x": "left", "x2": "right", "y": y}
        upwards = {"x": x, "y": "lower", "y2": "upper"}
        return [self._build_layer(mark, rows, fields) for fields in (across, upwards)]

    def thin_lines(self, rows: pd.DataFrame, x: str, y: str, *, per: str) -> alt.Chart:
        """Return a layer with one thin grey line per value of the column `per`, without a legend."""
        style = {"strokeWidth": 1, "opacity": 0.45, "color": GREY}
        return self.line(rows, x, y, hover=per, style=style).encode(detail="about:N")

    def band(
        self,
        rows: pd.DataFrame,
        x: str,
        lower: str = "lower",
        upper: str = "upper",
        **options: Unpack[LayerOptions],
    ) -> alt.Chart:
        """Return a layer that shades the area between the columns `lower` and `upper`."""
        mark = {"type": "area", "opacity": 0.17, "clip": True}
        return self._build_layer(mark, rows, {"x": x, "y": lower, "y2": upper}, **options)

    def bars(
        self, rows: pd.DataFrame, x: str, y: str, **options: Unpack[LayerOptions]
    ) -> alt.Chart:
        """Return a layer with one bar per row. On an axis of years, each year's bars are stacked."""
        if self.x.kind != AxisKind.YEAR:
            return self._build_layer({"type": "bar"}, rows, {"x": x, "y": y}, **options)
        rows = rows.dropna(subset=y).reset_index(drop=True)
        top = rows.groupby(x)[y].cumsum()
        rows = rows.assign(left=rows[x] - 0.4, right=rows[x] + 0.4, top=top, base=top - rows[y])
        fields = {"x": "left", "x2": "right", "y": "base", "y2": "top"}
        layer = self._build_layer({"type": "rect"}, rows, fields, **options)
        # The tooltip shows the year and the value, in place of the rectangle's four edges.
        layer.data = layer.data.join(rows[[x, y]].set_axis(["year", "value"], axis="columns"))
        own = [self.x.tooltip("year", rows[x]), self.y.tooltip("value", rows[y])]
        layer["encoding"]["tooltip"][-4:] = own
        return layer

    def error_bars(
        self, rows: pd.DataFrame, position: str, **options: Unpack[LayerOptions]
    ) -> alt.Chart:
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
    ) -> alt.Chart:
        """Return a layer with one dashed line: vertical at `x`, or horizontal at `y`.

        If the value is None or NaN, the layer has no data.
        """
        channel, value = ("x", x) if y is None else ("y", y)
        mark = {"type": "rule", "strokeDash": [5, 4], "strokeWidth": 1.5, "color": GREY}
        rows = pd.DataFrame({"at": pd.Series([value], dtype="Float64")})
        return self._build_layer(mark, rows, {channel: "at"}, label=label)

    def build_chart(
        self,
        title: str,
        *layers: alt.Chart,
        height: int = 300,
        y_max: float | None = None,
        x_range: tuple[float, float] | None = None,
        colours: dict[str, str] | None = None,
    ) -> Chart:
        """Combine the layers into one chart with a shared legend, leaving out layers with no data.

        Args:
            title: The text above the chart.
            layers: The layers, from back to front.
            height: In pixels. If the y axis holds names, their number sets the height instead.
            y_max: Where to cut off the y axis, so that a wide interval does not dwarf the data.
            x_range: The ends of an x axis of numbers, for charts that are to be compared.
            colours: The colours of some legend entries. The others take the palette's in turn.
        """
        drawn = [layer for layer in layers if len(layer.data)] or list(layers[:1])
        groups = list(dict.fromkeys(name for one in drawn for name in one.data.get("group", ())))
        legend, n_legend_rows = self._build_legend(groups, colours or {})
        y_axis_width, y = NUMBER_AXIS_CHARACTERS, self.y.guide()
        if self.y.kind == AxisKind.NAME:
            names = list(dict.fromkeys(name for one in drawn for name in one.data.get("y", ())))
            height = 60 + 22 * len(names) + LINE_HEIGHT_PX * n_legend_rows
            y_axis_width = min(max(map(len, map(str, names)), default=0), MAX_NAME_CHARACTERS)
            y["sort"] = None
        elif y_max:
            y = self.y.guide(domain=[0, float(y_max)], nice=False)
        x = self.x.guide(domain=list(map(float, x_range))) if x_range else self.x.guide()
        # Vega centres an axis title on the plot area, and clips a title that is longer than that.
        x_title = textwrap.wrap(self.x.title, AXIS_CHARACTERS - y_axis_width)
        y_title = textwrap.wrap(self.y.title, height // CHARACTER_WIDTH_PX)
        height += LINE_HEIGHT_PX * max(len(x_title) - 1, 0) + 30 + 24 * n_legend_rows
        if AxisKind.NAME not in (self.x.kind, self.y.kind) and {"x", "y"} <= set(drawn[0].data):
            # Zooming needs the shift key, so that the wheel still scrolls the page.
            zoom = alt.selection_interval("zoom", bind="scales", zoom="wheel![event.shiftKey]")
            drawn[0]["params"] = [zoom.param]
        shared: dict[str, Any] = {
            "x": alt.X(title=x_title or None, **x),
            "y": alt.Y(title=y_title or None, **y),
            "color": legend,
        }
        # `alt.layer` would copy each layer several times, which takes longer than all the rest.
        chart = alt.TopLevelLayerSpec(
            layer=drawn, height=height, encoding=alt.SharedEncoding(**shared)
        )
        return to_block(title, chart)

    def _build_legend(self, groups: list[Any], colours: dict[str, str]) -> tuple[alt.Color, int]:
        """Return the colours and the legend that the layers share, and how many rows the legend has."""
        # On a phone, an axis of names takes half of the legend's width.
        room = LEGEND_CHARACTERS // (2 if self.y.kind == AxisKind.NAME else 1)
        widths = [len(str(group)) + LEGEND_SYMBOL_CHARACTERS for group in groups]
        n_columns = next(
            (n for n in (4, 3, 2) if sum(max(widths[i::n], default=0) for i in range(n)) <= room), 1
        )
        spare = [colour for colour in PALETTE if colour not in colours.values()]
        others = [group for group in groups if group not in colours]
        chosen = colours | {group: spare[i % len(spare)] for i, group in enumerate(others)}
        encoding = alt.Color(
            scale=alt.Scale(domain=groups, range=[chosen[group] for group in groups]),
            legend=alt.Legend(
                title=None,
                orient="top",
                labelLimit=260,
                symbolOpacity=1,
                columns=n_columns,
                rowPadding=0,
            ),
        )
        return encoding, math.ceil(len(groups) / n_columns)
