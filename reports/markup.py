"""Writes the blocks that are only text as HTML, for both the page and the reports. All text is escaped."""

import re
from html import escape

from reports.blocks import Terms, Text, TextStyle, Tile, Tiles
from reports.labels import spell_out_codes
from reports.status import MARKS

BLOCK_CSS = """
.bl-title { font-size: 1.9rem; font-weight: 700; margin: 0; padding: 0; overflow-wrap: anywhere; }
.bl-heading { font-size: 1.35rem; font-weight: 600; margin: 1rem 0 0; padding: 0; overflow-wrap: anywhere; }
.bl-label { font-weight: 600; margin: .4rem 0 0; overflow-wrap: anywhere; }
.bl-plain, .bl-caption { margin: 0; white-space: pre-line; overflow-wrap: anywhere; }
.bl-caption { font-size: .875rem; opacity: .75; }
.bl-finding, .bl-caveat, .bl-problem {
  margin: 0; padding: .55rem .9rem; border-left: 4px solid; border-radius: 4px;
  white-space: pre-line; overflow-wrap: anywhere;
}
.bl-finding { font-size: 1.05rem; border-color: #0072b2; background: #0072b214; }
.bl-caveat { font-size: .92rem; border-color: #e69f00; background: #e69f0018; }
.bl-problem { border-color: #d55e00; background: #d55e0018; }
[class^=bl-] code { font-size: .85em; }
.bl-tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(9.5rem, 1fr)); gap: .6rem; }
.bl-tile { --tone: #808080; padding: .5rem .8rem; border: 1px solid #80808040; border-radius: 6px;
  border-top: 4px solid var(--tone); overflow-wrap: anywhere; }
.bl-tile div { font-size: .85rem; line-height: 1.35; white-space: pre-line; }
.bl-tile .bl-value { font-size: 1.6rem; font-weight: 700; }
.bl-value span { color: var(--tone); font-size: 1.2rem; }
.bl-old { border-style: dashed; background: #80808014; }
.bl-old .bl-value { opacity: .6; }
.bl-terms { columns: 22rem; font-size: .8rem; opacity: .75; }
.bl-terms p { margin: 0 0 .25rem; font-size: inherit; break-inside: avoid; }
"""
_CODE = re.compile(r"`([^`\n]+)`")
_NAMING_STYLES = {TextStyle.TITLE: "h1", TextStyle.HEADING: "h2"}


def quote_code(text: str) -> str:
    """Return a message for a table's cell, with quotation marks in place of its backticks."""
    return _CODE.sub("“\\1”", text)


def _render_text(block: Text) -> str:
    """Return a heading or a paragraph. What a paragraph has in backticks is set as code."""
    tag, text = _NAMING_STYLES.get(block.style, "p"), escape(block.text)
    if tag == "p":
        parts = enumerate(_CODE.split(text))
        text = "".join(
            f"<code>{part}</code>" if i % 2 else spell_out_codes(part) for i, part in parts
        )
    return f'<{tag} class="bl-{block.style}">{text}</{tag}>'


def _render_tile(tile: Tile) -> str:
    mark = MARKS.get(tile.zone or "")
    tone = f' style="--tone: {mark.colour}"' if mark else ""
    symbol = f"<span>{mark.symbol}</span> " if mark else ""
    return (
        f'<div class="bl-tile{" bl-old" * tile.is_old}"{tone}><div>{escape(tile.label)}</div>'
        f'<div class="bl-value">{symbol}{escape(tile.value)}</div><div>{escape(tile.note)}</div></div>'
    )


def render(block: Text | Tiles | Terms) -> str:
    """Return the block as HTML."""
    match block:
        case Text():
            return _render_text(block)
        case Tiles():
            return f'<div class="bl-tiles">{"".join(map(_render_tile, block.tiles))}</div>'
        case Terms():
            lines = "".join(
                f"<p><strong>{escape(term[0].upper() + term[1:])}.</strong> {escape(meaning)}</p>"
                for term, meaning in block.meanings.items()
            )
            return f'<div class="bl-terms">{lines}</div>'
