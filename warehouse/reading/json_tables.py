"""Tables in JSON: a list of records, GeoJSON or ArcGIS features, or a list of COLUMNS beside rows of DATA."""

import json
import re
from typing import Any

from warehouse.errors import Refusal
from warehouse.notices import Code
from warehouse.reading import limits
from warehouse.reading.decode import damaged
from warehouse.reading.request import Request
from warehouse.reading.table import Table


def read_json(text: str, request: Request) -> Table | None:
    """Return the table in a JSON document, or None if the text does not start like JSON.

    Refuses JSON that is invalid or is not a table. One page of a longer reply is refused if it is
    ArcGIS's, and otherwise gets a warning.
    """
    if not re.match(r'\{\s*["}]|\[\s*[{\]\[]', text.lstrip()[:200]):
        return None
    try:
        records = document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise damaged(f"is not valid JSON ({error})") from None
    if isinstance(document, dict):
        fields = {key.lower(): value for key, value in document.items()}
        if isinstance(fields.get("columns"), list) and isinstance(fields.get("data"), list):
            return _to_table(list(map(str, fields["columns"])), fields["data"])
        if isinstance(features := fields.get("features"), list):
            records = [
                f.get("properties", f.get("attributes")) if isinstance(f, dict) else f
                for f in features
            ]
            if exceeds_transfer_limit(document):
                raise Refusal(
                    Code.CUT_SHORT,
                    f"holds only the first {len(features):,} records of an ArcGIS query "
                    "(exceededTransferLimit)",
                    "Give the query as a `url` in [[sources]], which fetches every page, or export the "
                    "whole layer as CSV",
                )
            if next_page_link(document):
                request.warn(
                    Code.IGNORED_ROWS,
                    "is one page of a longer reply: the later pages are not in it",
                )
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise Refusal(
            Code.UNREADABLE_FILE,
            "is JSON, but neither a list of records, GeoJSON features nor COLUMNS with DATA",
            "Save the table as CSV",
        )
    headings = list(dict.fromkeys(key for record in records for key in record))
    return _to_table(headings, (list(map(record.get, headings)) for record in records))


def exceeds_transfer_limit(document: dict[str, Any]) -> bool:
    """Return whether an ArcGIS reply, in GeoJSON or in its own JSON, says that more records follow."""
    places = (document, document.get("properties"))
    return any(isinstance(place, dict) and place.get("exceededTransferLimit") for place in places)


def next_page_link(document: dict[str, Any]) -> str | None:
    """Return the address at which an OGC API reply continues, or None on its last page."""
    links = document.get("links")
    for link in links if isinstance(links, list) else []:
        if isinstance(link, dict) and link.get("rel") == "next":
            return str(link.get("href"))
    return None


def _to_table(headings: list[str], records: Any) -> Table:
    """Make a table of text from lists of values, numbered from 1. None becomes a blank cell.

    Refuses a record that does not match the headings, or is over the limits.
    """
    limits.check_width(len(headings), 1)
    rows = {}
    for number, record in enumerate(records, 1):
        if not isinstance(record, list) or len(record) != len(headings):
            raise damaged("does not match the list of COLUMNS", number)
        texts = ["" if value is None else str(value).strip() for value in record]
        limits.check_cells(texts, number)
        rows[number] = [text.encode("utf-8", "replace").decode() for text in texts]
    return Table.from_rows(headings, rows)
