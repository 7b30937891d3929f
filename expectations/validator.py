"""Runs suites with Great Expectations, and saves them and their results in its own JSON."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import great_expectations as gx
import pandas as pd
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)

from warehouse import fingerprint

_WHOLE_LISTS = ("unexpected_list", "unexpected_index_list", "unexpected_index_query")
"""These name every failing row. A saved result keeps their count, and the first 20."""
_MAX_ROWS_REMEMBERED = 100_000


class _Validation(NamedTuple):
    """A suite as JSON, the rows that it ran on, its result for each expectation, and all of them as JSON."""

    suite: object
    rows: pd.DataFrame
    results: dict[str, Any]
    document: object


_last_validations: dict[str, _Validation] = {}
"""By suite, this process's last validation. It stands for as long as the suite and its rows are the same."""


class Validator:
    """Validates data frames. With a `folder`, it writes to suites/ and validations/ there.

    It takes data frames, because through duckdb-engine Great Expectations reports false failures.
    """

    def __init__(self, folder: Path | None = None) -> None:
        config = DataContextConfig(
            store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
            progress_bars=ProgressBarsConfig(globally=False),
            analytics_enabled=False,
        )
        context = gx.get_context(config, mode="ephemeral")
        asset = context.data_sources.add_pandas("warehouse").add_dataframe_asset("rows")
        self._definition = asset.add_batch_definition_whole_dataframe("all")
        self._folder = folder

    def validate(
        self,
        name: str,
        expectations: Mapping[str, gx.expectations.Expectation],
        rows: pd.DataFrame | None,
        meta: Mapping[str, object],
    ) -> dict[str, Any]:
        """Run the named expectations as one suite, and return Great Expectations' result for each.

        Without `rows`, the suite is only saved, and there are no results. `meta` says what the rows
        are, and is saved with the suite.
        """
        noted = [one.copy(update={"notes": key}) for key, one in expectations.items()]
        suite = gx.ExpectationSuite(name, noted, meta=dict(meta))
        self._save("suites", name, declared := suite.to_json_dict())
        if rows is None:
            return {}
        last = _last_validations.pop(name, None)
        if not (last and last.suite == declared and last.rows.equals(rows)):
            batch = self._definition.get_batch({"dataframe": rows.copy()})
            outcome = batch.validate(suite, result_format="COMPLETE")
            results = {result.expectation_config.notes: result for result in outcome.results}
            last = _Validation(declared, rows, results, _without_whole_lists(outcome))
        if len(rows) <= _MAX_ROWS_REMEMBERED:
            _last_validations[name] = last
        self._save("validations", name, last.document)
        return last.results

    def _save(self, kind: str, name: str, document: object) -> None:
        """Write a document to KIND/NAME.json. A name that is no safe file name is replaced by a hash."""
        if self._folder:
            is_safe = re.fullmatch(r"[a-z0-9_-]{1,80}", name)
            stem = name if is_safe else f"check_{fingerprint.of_values(name)[:12]}"
            (self._folder / kind).mkdir(parents=True, exist_ok=True)
            text = json.dumps(document, indent=1, ensure_ascii=False)
            (self._folder / kind / f"{stem}.json").write_text(text, encoding="utf-8")


def _without_whole_lists(outcome: Any) -> object:
    """Return a suite's result as JSON, without the lists of every failing row."""
    whole = [result.result for result in outcome.results]
    for result in outcome.results:
        result.result = {k: v for k, v in result.result.items() if k not in _WHOLE_LISTS}
    document = outcome.to_json_dict()
    for result, details in zip(outcome.results, whole, strict=True):
        result.result = details
    return document


def describe_exception(result: Any) -> str:
    """Return the messages of the exceptions in a result, without tracebacks; "" if the expectation ran."""
    info = result.exception_info or {}
    per_metric = [info] if "exception_message" in info else info.values()
    messages = (one["exception_message"] for one in per_metric if one["raised_exception"])
    return " ".join(dict.fromkeys(map(str, messages)))
