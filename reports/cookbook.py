"""Example queries, shown on the page and in docs/cookbook.md."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Recipe:
    """An example query, and the question that it answers."""

    question: str
    sql: str


def load_recipes() -> list[Recipe]:
    """Return the example queries of cookbook.sql, each with the question in the comment above it."""
    text = Path(__file__).with_suffix(".sql").read_text(encoding="utf-8")
    pairs = (part.strip().removeprefix("-- ").partition("\n") for part in text.split(";\n"))
    return [Recipe(question, sql) for question, _, sql in pairs if sql]
