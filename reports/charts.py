"""Chart parts, as Vega-Lite. Users' text only ever enters as data or as a plain title."""

import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from reports.blocks import Block, Chart, Row, Text

# Okabe and Ito's colours, which colour-blind readers can tell apart, then three of Tol's.
PALETTE = [
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#777777", "#f0e442",
    "#332288", "#882255", "#999933",
]  # fmt: skip
LEGEND_CHARACTERS = 56
"""What fits across a phone."""
MOST_MULTIPLES = 24
Layer = dict[str, Any]
_TYPES = {"name": "nominal", "day": "temporal"}


@dataclass(frozen=True)
class Axis:
    title: str
    kind: Literal["number", "amount", "log", "share", "year", "name", "day"] = "number"
    """An `amount` starts at zero. A `day` is a day of the year."""

    def has_room_for(self, value: Any) -> bool:
        return self.kind != "log" or value is None or value > 0

    def placed(self, value: Any) -> Any:
        if self.kind == "day" and value is not None:
            return str(dt.date(2001, 1, 1) + dt.timedelta(days=value - 1))
        return value

    def encoding(self, field: str) -> dict[str, Any]:
        axis: dict[str, Any] = {
            "year": {"format": "d", "tickMinStep": 1, "grid": False},
            "share": {"format": "~%"},
            "name": {"labelLimit": 220, "labelOverlap": False},
            "day": {"format": "%b %-d"},
            "log": {"format": ",~r", "tickCount": 5, "grid": False},
        }.get(self.kind, {})  # type: ignore[assignment]
        scale: dict[str, Any] = {
            "log": {"type": "log", "nice": False, "padding": 10},
            "day": {"type": "utc"},
            "name": {},
            "year": {"zero": False, "nice": False, "padding": 10},
        }.get(self.kind, {"zero": self.kind in ("amount", "share")})  # type: ignore[assignment]
        encoding = {
            "field": field, "type": _TYPES.get(self.kind, "quantitative"),
            "title": self.title or None, "axis": {"labelOverlap": True, **axis}, "scale": scale,
        }  # fmt: skip
        return encoding | {"sort": None} if self.kind == "name" else encoding


@dataclass(frozen=True)
class Plot:
    """A pair of axes. Each method makes a layer from a frame's columns, and `chart` joins them."""

    x: Axis
    y: Axis

    def layer(
        self, mark: dict[str, Any], rows: pd.DataFrame, fields: dict[str, str],
        label: str | None = None, colour: str | None = None, about: str | None = None,
    ) -> Layer:  # fmt: skip
        """`label` names the layer in the legend; `colour` is a column that splits it instead."""
        axes = {channel: self.x if channel[0] == "x" else self.y for channel in fields}
        columns = {channel: _values(rows[column]) for channel, column in fields.items()}
        # A blank in a line is a gap in it. Any other mark is left out.
        needed = ["x"] if mark["type"] == "line" else list(fields)
        columns["group"] = _values(rows[colour], "other") if colour else [label] * len(rows)
        columns |= {"about": _values(rows[about])} if about else {}
        records = (
            dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
        )
        values = [
            record | {channel: axis.placed(record[channel]) for channel, axis in axes.items()}
            for record in records
            if all(record[channel] is not None for channel in needed)
            and all(axis.has_room_for(record[channel]) for channel, axis in axes.items())
        ]
        encoding = {
            channel: {"field": channel} if "2" in channel else axis.encoding(channel)
            for channel, axis in axes.items()
        }
        tooltip = [{"field": "group", "title": " "}] if colour or label else []
        tooltip += [{"field": "about", "title": about}] if about else []
        tooltip += [_tip(channel, axis, columns) for channel, axis in axes.items()]
        if colour or label:
            encoding["color"] = {
                "field": "group", "type": "nominal", "title": None, "sort": None,
                "scale": {"range": PALETTE},
                "legend": {"orient": "top", "labelLimit": 260, "symbolOpacity": 1},
            }  # fmt: skip
        return {
            "data": {"values": values}, "mark": {"color": PALETTE[0], **mark},
            "encoding": encoding | {"tooltip": tooltip},
        }  # fmt: skip

    def points(self, rows: pd.DataFrame, x: str, y: str, **how: Any) -> Layer:
        mark = {"type": "point", "filled": True, "size": 42, "opacity": 0.85}
        plain = {} if how.get("label") or how.get("colour") else {"color": "#666666"}
        return self.layer(mark | plain, rows, {"x": x, "y": y}, **how)

    def line(self, rows: pd.DataFrame, x: str, y: str = "estimate", **how: Any) -> Layer:
        return self.layer({"type": "line", "strokeWidth": 2}, rows, {"x": x, "y": y}, **how)

    def threads(self, rows: pd.DataFrame, x: str, y: str, each: str) -> Layer:
        """Many thin lines, too many for a legend."""
        mark = {"type": "line", "strokeWidth": 1, "opacity": 0.45, "color": "#888888"}
        layer = self.layer(mark, rows, {"x": x, "y": y}, about=each)
        layer["encoding"]["detail"] = {"field": "about", "type": "nominal"}
        return layer

    def band(
        self, rows: pd.DataFrame, x: str, lower: str = "lower", upper: str = "upper", **how: Any
    ) -> Layer:
        mark = {"type": "area", "opacity": 0.17, "clip": True}
        return self.layer(mark, rows, {"x": x, "y": lower, "y2": upper}, **how)

    def bars(self, rows: pd.DataFrame, x: str, y: str, **how: Any) -> Layer:
        if self.x.kind != "year":
            return self.layer({"type": "bar"}, rows, {"x": x, "y": y}, **how)
        rows = rows.dropna(subset=y)
        top = rows.groupby(x)[y].cumsum()
        rows = rows.assign(left=rows[x] - 0.4, right=rows[x] + 0.4, top=top, base=top - rows[y])
        fields = {"x": "left", "x2": "right", "y": "base", "y2": "top"}
        layer = self.layer({"type": "rect"}, rows, fields, **how)
        for record, year, value in zip(layer["data"]["values"], rows[x], rows[y], strict=True):
            record.update(year=int(year), value=float(value))
        layer["encoding"]["tooltip"][-4:] = [
            {"field": "year", "title": self.x.title},
            {
                "field": "value",
                "title": self.y.title,
                "type": "quantitative",
                "format": _digits(_values(rows[y])),
            },
        ]
        return layer

    def whiskers(self, rows: pd.DataFrame, at: str, **how: Any) -> Layer:
        """Intervals from `lower` to `upper`: across for names, and upright otherwise."""
        across = self.y.kind == "name"
        fields = (
            {"y": at, "x": "lower", "x2": "upper"}
            if across
            else {"x": at, "y": "lower", "y2": "upper"}
        )
        return self.layer({"type": "rule", "strokeWidth": 2}, rows, fields, **how)

    def rule(
        self, *, x: float | None = None, y: float | None = None, label: str | None = None
    ) -> Layer:
        channel, value = ("x", x) if y is None else ("y", y)
        mark = {"type": "rule", "strokeDash": [5, 4], "strokeWidth": 1.5, "color": "#333333"}
        return self.layer(mark, pd.DataFrame({"at": [value]}, dtype=float), {channel: "at"}, label)

    def chart(
        self, title: str, *layers: Layer, height: int = 300, top: float | None = None
    ) -> Chart:
        """`top` cuts off the vertical axis, where an interval would dwarf the data."""
        drawn = [layer for layer in layers if layer["data"]["values"]] or list(layers[:1])
        groups = list(dict.fromkeys(
            record["group"] for layer in drawn if "color" in layer["encoding"]
            for record in layer["data"]["values"]
        ))  # fmt: skip
        longest = max((len(str(group)) for group in groups), default=1)
        # On a phone, an axis of names takes half of the legend's room.
        room = LEGEND_CHARACTERS // (2 if self.y.kind == "name" else 1)
        across = max(min(room // (longest + 4), 4), 1)
        for layer in drawn:
            encoding = layer["encoding"]
            if "color" in encoding:
                encoding["color"]["scale"]["domain"] = groups
                encoding["color"]["legend"]["columns"] = across
            if top and "y" in encoding:
                encoding["y"]["scale"] = {"domain": [0, float(top)], "nice": False}
                layer["mark"]["clip"] = True
        if self.y.kind == "name":
            names = {r["y"] for layer in drawn for r in layer["data"]["values"] if "y" in r}
            height = 60 + 22 * len(names) + 16 * -(-len(groups) // across)
        elif self.x.kind != "name" and {"x", "y"} <= set(drawn[0]["encoding"]):
            # Zooming needs the shift key, so that the wheel still scrolls the page.
            zoom = {"type": "interval", "zoom": "wheel![event.shiftKey]"}
            drawn[0]["params"] = [{"name": "zoom", "select": zoom, "bind": "scales"}]
        return Chart(
            title, {"layer": drawn, "height": height + 30 + 24 * -(-len(groups) // across)}
        )


def _values(column: pd.Series, blank: str | None = None) -> list[Any]:
    """As JSON can hold them."""
    return [
        blank if v is None or v is pd.NA or (isinstance(v, float) and not math.isfinite(v)) else v
        for v in column.tolist()
    ]


def _digits(values: list[Any]) -> str:
    """Four figures, or as many as the largest has before its point, so that no count is rounded."""
    largest = max((abs(value) for value in values if value is not None), default=0)
    return f",.{min(max(len(f'{largest:.0f}'), 4), 15)}~r"


def _tip(channel: str, axis: Axis, columns: dict[str, list[Any]]) -> dict[str, Any]:
    is_range = f"{channel[0]}2" in columns
    title = ("To" if "2" in channel else "From") if is_range else axis.title or " "
    formats = {"year": "d", "share": ".3~%", "day": "%b %-d"}
    tip = {"field": channel, "title": title, "type": _TYPES.get(axis.kind, "quantitative")}
    tip |= (
        {"format": formats.get(axis.kind) or _digits(columns[channel])}
        if axis.kind != "name"
        else {}
    )
    return tip | {"formatType": "utc"} if axis.kind == "day" else tip


def forest(
    title: str, rows: pd.DataFrame, name: str, x: Axis,
    *, colour: str | None = None, reference: float | None = 0,
) -> Chart:  # fmt: skip
    """An estimate and its interval for each name."""
    plot = Plot(x, Axis("", "name"))
    dots = plot.points(rows, "estimate", name, colour=colour)
    dots["mark"].update(color=PALETTE[0], opacity=1, size=60)
    layers = [dots, plot.whiskers(rows, name, colour=colour)]
    return plot.chart(title, *layers, *([] if reference is None else [plot.rule(x=reference)]))


def small_multiples(charts: list[Chart]) -> Iterator[Block]:
    """A chart a stock, up to as many as a browser draws with ease."""
    yield Row(charts[:MOST_MULTIPLES], 3)
    if charts[MOST_MULTIPLES:]:
        yield Text(f"These are the first {MOST_MULTIPLES} of {len(charts)} stocks.", "caption")


def fitted_series(
    title: str, rows: pd.DataFrame, x: str, y: Axis, height: int = 300, *, colour: str | None = None
) -> Chart:
    """Rows of `results.series`: the estimate and its interval, with what was observed."""
    plot = Plot(Axis(x, "year"), y)
    layers = (
        plot.band(rows, "year", colour=colour),
        plot.line(rows, "year", colour=colour),
        plot.points(rows, "year", "observed", colour=colour),
    )
    return plot.chart(title, *layers, height=height)


def fitted_curve(
    title: str,
    rows: pd.DataFrame,
    x: Axis,
    y: Axis,
    *,
    colour: str | None = None,
    height: int = 300,
) -> Chart:
    """Rows of `results.curves`: the curve and its interval, with what was observed."""
    plot, curve = Plot(x, y), rows[rows["estimate"].notna()]
    observed = plot.points(rows, "x", "observed", colour=colour, about="year")
    layers = plot.band(curve, "x", colour=colour), plot.line(curve, "x", colour=colour), observed
    return plot.chart(title, *layers, height=height)
