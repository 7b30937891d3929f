"""The refusal of two different rows with one key. It offers only what suits the rest of the file."""

import re

import pandas as pd

from warehouse.errors import Refusal
from warehouse.notices import Code
from warehouse.reading import contents
from warehouse.reading.convert import TypedRows
from warehouse.reading.options import UNKNOWN, Settings
from warehouse.reading.parts import holds_shares
from warehouse.reading.request import Request
from warehouse.reading.words import FILLERS, KNOWN, PLACES, heading_words
from warehouse.wording import as_setting, quoted, quoted_list

_NO_PART = re.compile(r"(?i)\ball\b|total|escape|spawn")
"""Labels of rows that must not be added to the others."""


def clash_refusal(one: pd.Series, two: pd.Series, part: TypedRows, request: Request) -> Refusal:
    """Make the refusal of two rows that share a key. `part` has all the rows of the second one's file."""
    schema = request.schema
    name = next(n for n in schema.values if str(one[n]) != str(two[n]))
    key = " ".join(_shown(two[n]) for n in schema.given_key if pd.notna(two[n]))
    remedy, settings = _choose_remedy(part, int(two["source_row"]), request)
    return Refusal(
        Code.REPEATED_ROWS,
        f"{quoted(key, 120)} is also in row {one['source_row']}, where its {name} is "
        f"{_shown(one[name])}, not {_shown(two[name])}",
        remedy,
        part=two["source_part"],
        row=int(two["source_row"]),
    ).offering(settings)


def _choose_remedy(part: TypedRows, row: int, request: Request) -> tuple[str, Settings]:
    """Return what to do about a file's repeated keys, and the settings that are likeliest to be right."""
    schema, rows = request.schema, part.rows
    key, owner = list(schema.key), "series" if "series" in schema.names else "stock"
    if schema.whole_records:
        return 'Delete one, or set `repeats` to "first" or "last"', {}
    distinct = rows.drop_duplicates(key + schema.values)
    n_clashes = distinct.duplicated(key).sum()
    for heading, texts in _labels_by_likelihood(part).items():
        is_name = not (heading_words(heading) & KNOWN) - PLACES - FILLERS - {"name", "common", "id"}
        is_unstated = owner not in request.options.values or heading_words(heading) & PLACES
        is_name = is_name and bool(is_unstated) and texts.str.len().max() > 1
        renamed = distinct.assign(**{f"{owner}_key": texts})
        if is_name and owner in schema.names and 10 * renamed.duplicated(key).sum() < n_clashes:
            settings: Settings = {"columns": {owner: heading}}
            return f"If {quoted(heading)} names the {owner}, set {as_setting(**settings)}", settings
        if texts.nunique() < 20 and not distinct.assign(_=texts).duplicated([*key, "_"]).any():
            filled = texts[rows[schema.values].notna().any(axis=1)]
            return _choose_kind(heading, filled, _offer_sum(part, distinct, request))
    remedy = f"Correct one, or leave the wrong one out, as with {as_setting(skip_rows=[row])}"
    if n_clashes > 3:
        remedy = (
            f"{n_clashes - 1:,} more rows repeat a key. Add a column that tells them apart, or choose "
            "with `keep`"
        )
    return remedy + _offer_sum(part, distinct, request), {}


def _choose_kind(heading: str, labels: pd.Series, offer_of_sum: str) -> tuple[str, Settings]:
    """Return the remedy for rows that differ in a column of labels, and the `keep` that is likeliest.

    That is the totals. Without any, the user has to choose.
    """
    remedy = f"The rows differ in {quoted(heading)}: choose among {quoted_list(labels.unique())} with `keep`"
    totals = labels[labels.str.fullmatch(r"(?i)(grand )?total|all")].unique()
    # Two methods count the same fish.
    remedy += "" if heading_words(heading) & {"method", "source", "survey"} else offer_of_sum
    return remedy, {"keep": {heading: [totals[0] if len(totals) == 1 else UNKNOWN]}}


def _labels_by_likelihood(part: TypedRows) -> dict[str, pd.Series]:
    """Return the unread columns that are labels and not figures, with those of words first."""
    labels = {
        heading: texts
        for heading, texts in part.mapped.unread.items()
        if 1
        < texts.nunique()
        <= (len(texts) if heading_words(heading) & PLACES else max(len(texts) / 2, 2))
        and (
            contents.holds_words(texts)
            or heading_words(heading) & {"id", "code", "method", *PLACES}
        )
    }
    return dict(sorted(labels.items(), key=lambda item: not contents.holds_words(item[1])))


def _offer_sum(part: TypedRows, rows: pd.DataFrame, request: Request) -> str:
    """Return a sentence that offers `repeats = "sum"`, or "" if the sum might count some fish twice."""
    schema = request.schema
    if (
        schema.is_descriptive
        or not (schema.fish or schema.is_composition)
        or holds_shares(part, request)
    ):
        return ""
    labels = (
        label for texts in part.mapped.unread.values() for label in contents.filled_texts(texts)
    )
    if any(map(_NO_PART.search, labels)) or find_repeated_figure(rows, request):
        return ""
    return '. If they are different fish, add them up with `repeats = "sum"`'


def find_repeated_figure(rows: pd.DataFrame, request: Request) -> str | None:
    """Return a column of fish that is the same in all the rows of each key while another differs; or None."""
    schema, key = request.schema, list(request.schema.key)
    groups = rows[rows.duplicated(key, keep=False)].groupby(key, dropna=False, observed=True)
    fish = schema.fish
    varying = [name for name in fish if groups[name].nunique().max() > 1]
    for name in fish if varying else ():
        if name not in varying and ((groups[name].count() > 1) & (groups[name].max() > 0)).any():
            return name
    return None


def _shown(value: object) -> str:
    """Return a value as text for a message: "blank" if it is missing, and a date without its midnight."""
    if pd.isna(value):
        return "blank"
    return f"{value:.12g}" if isinstance(value, float) else str(value).removesuffix(" 00:00:00")
