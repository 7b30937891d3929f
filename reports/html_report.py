"""A view as one HTML file with no scripts and no links out, so that it opens offline and prints."""

import base64
import html
from collections.abc import Sequence
from pathlib import Path

import vl_convert

from reports.blocks import STYLE, Block, Chart, Row, Table, Text
from reports.wording import as_html, cell
from warehouse.workspace import write_whole

WIDTH = 1000
TABLE_ROWS = 1000
_PAGE_STYLE = f"""
body {{ font: 15px/1.45 system-ui, sans-serif; color: #222; max-width: {WIDTH}px; margin: 2rem auto;
  padding: 0 1rem; display: grid; grid-template-columns: minmax(0, 1fr); gap: .8rem; }}
.row {{ display: flex; flex-wrap: wrap; gap: 1rem; }} figure {{ margin: 0; max-width: 100%; }}
img {{ max-width: 100%; }} details {{ overflow-x: auto; }} summary {{ font-weight: 600; cursor: pointer; }}
table {{ border-collapse: collapse; font-size: .85rem; }} .number {{ text-align: right; }}
th, td {{ padding: .15rem .6rem; border-bottom: 1px solid #ddd; text-align: left; }}
"""


def _chart(chart: Chart, width: int) -> str:
    sized = chart.spec | {"width": width, "autosize": {"type": "fit-x", "contains": "padding"}}
    svg = vl_convert.vegalite_to_svg(sized, allowed_base_urls=[])
    title, source = html.escape(chart.title), base64.b64encode(svg.encode()).decode()
    return (
        f'<figure style="width: {width}px"><figcaption class="bl-label">{title}</figcaption>'
        f'<img alt="{title}" src="data:image/svg+xml;base64,{source}"></figure>'
    )


def _table(table: Table) -> str:
    rows, numeric = table.rows, set(table.rows.select_dtypes("number"))
    opens = {name: ' class="number"' if name in numeric else "" for name in rows}
    lines = [
        "".join(
            f"<th{opens[name]}>{html.escape(str(name).replace('_', ' '))}</th>" for name in rows
        )
    ]
    for record in rows.head(TABLE_ROWS).to_dict("records"):
        lines.append(
            "".join(
                f"<td{opens[n]}>{html.escape(cell(value, n))}</td>" for n, value in record.items()
            )
        )
    title = table.title + (
        f" (the first {TABLE_ROWS:,} of {len(rows):,} rows)" if len(rows) > TABLE_ROWS else ""
    )
    body = "".join(f"<tr>{line}</tr>\n" for line in lines)
    opening = "<details>" if table.is_folded else "<details open>"
    return f"{opening}<summary>{html.escape(title)}</summary><table>{body}</table></details>"


def _block(block: Block) -> str:
    match block:
        case Text():
            return as_html(block)
        case Table():
            return _table(block)
        case Chart():
            return _chart(block, WIDTH)
        case Row(charts, across):
            figures = "".join(_chart(chart, WIDTH // across - 16) for chart in charts)
            return f'<div class="row">{figures}</div>'


def write_report(blocks: Sequence[Block], path: Path) -> Path:
    title = next(block.text for block in blocks if isinstance(block, Text))
    head = (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{html.escape(title)}</title><style>{STYLE}{_PAGE_STYLE}</style><body>"
    )
    write_whole(path, "\n".join([head, *map(_block, blocks), "</body></html>\n"]))
    return path
