"""Words for people in place of the names in the tables. The words themselves are in labels.toml."""

import re
import tomllib
from pathlib import Path

_LABELS = tomllib.loads(Path(__file__).with_name("labels.toml").read_text(encoding="utf-8"))
MODEL_TITLES: dict[str, str] = _LABELS["models"]
"""Each model's name in words, in the order of a stock's tabs."""
SHARE_COLUMNS: dict[str, str] = _LABELS["shares"]
_CANDIDATE_PART = re.compile(rf"\b({'|'.join(_LABELS['candidates'])})\b")


def _as_words(name: str) -> str:
    words = name.replace("_", " ")
    return words[:1].upper() + words[1:]


_TERMS: dict[str, str] = {name: _as_words(name) for name in _LABELS["plain"].split()}
_TERMS |= _LABELS["terms"]


def term_label(term: str) -> str:
    """Return the label of a term, quantity or statistic. A covariate keeps the name that the user gave it."""
    if term in _TERMS:
        return _TERMS[term]
    for ending, words in _LABELS["endings"].items():
        if term.endswith(ending) and (stem := term.removesuffix(ending)) in _TERMS:
            return _TERMS[stem] + words
    if term.startswith("joint_"):
        return f"{term.removeprefix('joint_')}, fitted with abundance"
    stem, _, number = term.rpartition("_")
    if number.isdigit() and f"{stem}_N" in _TERMS:
        return re.sub(r"\bN\b", number, _TERMS[f"{stem}_N"])
    return term


def column_heading(column: str) -> str:
    """Return a column's heading, with its unit if it has one. A name that is already in words is kept."""
    if column in SHARE_COLUMNS:
        return f"{SHARE_COLUMNS[column]} (%)"
    if not re.fullmatch(r"[a-z0-9_]+", column):
        return column
    return _LABELS["columns"].get(column) or _as_words(term_label(column))


def candidate_label(candidate: str) -> str:
    """Return a candidate's label with its curves and error structures spelled out."""
    return _CANDIDATE_PART.sub(lambda part: _LABELS["candidates"][part[0]], candidate)


def spell_out_codes(text: str) -> str:
    """Return a fit's sentences with codes such as `ricker_ar1` in words. Ordinary words are left alone."""
    return _CANDIDATE_PART.sub(
        lambda part: candidate_label(part[0]) if "_" in part[0] else part[0], text
    )


def analysis_title(analysis: str, model: str) -> str:
    """Return the model's name in words, followed by the analysis's name unless that is the model's own."""
    return MODEL_TITLES[model] + (f": {analysis}" if analysis != model else "")
