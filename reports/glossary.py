"""Finds the technical terms that a view uses, so that it can explain them."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path

from reports.blocks import Block, Chart, Row, TableBlock, Terms, Text, Tiles
from reports.labels import column_heading

GLOSSARY: dict[str, dict[str, str]] = tomllib.loads(
    Path(__file__).with_name("glossary.toml").read_text(encoding="utf-8")
)
"""The meaning of each of the project's words, by group."""
_PATTERNS = {
    term: re.compile(rf"(?<!\w){re.escape(term)}s?(?!\w)", re.IGNORECASE if term.islower() else 0)
    for term in GLOSSARY["science"]
}


def find_terms(text: str) -> dict[str, str]:
    """Return the meaning of each technical term in the text."""
    meanings = GLOSSARY["science"]
    return {term: meanings[term] for term, pattern in _PATTERNS.items() if pattern.search(text)}


def _list_words(block: Block) -> Iterator[str]:
    """Yield the text that a reader of the block sees without opening or pointing at anything."""
    match block:
        case Text():
            yield block.text
        case Tiles():
            yield from (f"{tile.label} {tile.note}" for tile in block.tiles)
        case TableBlock() if not block.is_folded:
            yield from (block.title, *(column_heading(str(name)) for name in block.rows))
        case Chart():
            encoding = block.spec.get("encoding", {})
            yield block.title
            yield from (" ".join(encoding.get(axis, {}).get("title") or ()) for axis in "xy")
            yield from map(str, encoding.get("color", {}).get("scale", {}).get("domain", ()))
        case Row():
            yield from (words for chart in block.charts for words in _list_words(chart))


def with_terms(blocks: Iterable[Block], *, after: Iterable[Block] = ()) -> Iterator[Block]:
    """Yield the blocks, and then one that explains the technical terms in them, if there are any.

    It also explains the terms in `after`, which are blocks that are already shown above these.
    """
    words = [text for block in after for text in _list_words(block)]
    for block in blocks:
        words += _list_words(block)
        yield block
    if meanings := find_terms("\n".join(words)):
        yield Terms(meanings)
