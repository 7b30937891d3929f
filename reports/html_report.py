"""Writes a view as one HTML file. It has no scripts or external links, so it opens offline and prints."""

import base64
import html
from collections.abc import Sequence
from pathlib import Path

import vl_convert

from reports.blocks import Block, Chart, Row, TableBlock, Terms, Text, Tiles
from reports.markup import BLOCK_CSS, render
from reports.tables import format_cell, prepare_table
from warehouse.workspace import write_whole

WIDTH_PX = 1000
MAX_TABLE_ROWS = 1000
_PAGE_CSS = f"""
body {{ font: 15px/1.45 system-ui, sans-serif; color: #222; max-width: {WIDTH_PX}px; margin: 2rem auto;
  padding: 0 1rem; display: grid; grid-template-columns: minmax(0, 1fr); gap: .8rem; }}
.row {{ display: flex; flex-wrap: wrap; gap: 1rem; }} figure {{ margin: 0; max-width: 100%; }}
img {{ max-width: 100%; }} details {{ overflow-x: auto; }} summary {{ font-weight: 600; cursor: pointer; }}
table {{ border-collapse: collapse; font-size: .85rem; }} .number {{ text-align: right; }}
th, td {{ padding: .15rem .6rem; border-bottom: 1px solid #ddd; text-align: left; }}
"""


def _render_chart(chart: Chart, width: int) -> str:
    """Return the chart as an HTML figure with an embedded SVG image, `width` pixels wide."""
    sized = chart.spec | {"width": width, "autosize": {"type": "fit-x", "contains": "padding"}}
    svg = vl_convert.vegalite_to_svg(sized, allowed_base_urls=[])
    title, source = html.escape(chart.title), base64.b64encode(svg.encode()).decode()
    return (
        f'<figure style="width: {width}px"><figcaption class="bl-label">{title}</figcaption>'
        f'<img alt="{title}" src="data:image/svg+xml;base64,{source}"></figure>'
    )


def _render_table(table: TableBlock) -> str:
    """Return the first MAX_TABLE_ROWS rows as an HTML table that can be collapsed."""
    rows, headings = prepare_table(table)
    numeric = set(rows.select_dtypes("number"))
    attributes = {name: ' class="number"' if name in numeric else "" for name in rows}
    lines = ["".join(f"<th{attributes[name]}>{html.escape(headings[name])}</th>" for name in rows)]
    for record in rows.head(MAX_TABLE_ROWS).to_dict("records"):
        lines.append(
            "".join(
                f"<td{attributes[n]}>{html.escape(format_cell(value, n))}</td>"
                for n, value in record.items()
            )
        )
    title = table.title + (
        f" (the first {MAX_TABLE_ROWS:,} of {len(rows):,} rows)"
        if len(rows) > MAX_TABLE_ROWS
        else ""
    )
    body = "".join(f"<tr>{line}</tr>\n" for line in lines)
    opening = "<details>" if table.is_folded else "<details open>"
    return f"{opening}<summary>{html.escape(title)}</summary><table>{body}</table></details>"


def _render_block(block: Block) -> str:
    """Return the HTML for a block of any kind."""
    match block:
        case Text() | Tiles() | Terms():
            return render(block)
        case TableBlock():
            return _render_table(block)
        case Chart():
            return _render_chart(block, WIDTH_PX)
        case Row(charts, n_columns):
            figures = "".join(_render_chart(chart, WIDTH_PX // n_columns - 16) for chart in charts)
            return f'<div class="row">{figures}</div>'


def write_report(blocks: Sequence[Block], path: Path) -> Path:
    """Write the blocks to `path` as one self-contained HTML page, and return the path.

    The first text block gives the page its title.
    """
    title = next(block.text for block in blocks if isinstance(block, Text))
    head = (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{html.escape(title)}</title><style>{BLOCK_CSS}{_PAGE_CSS}</style><body>"
    )
    write_whole(path, "\n".join([head, *map(_render_block, blocks), "</body></html>\n"]))
    return path
