"""Writes dbt's sources from the input kinds, and its exposures from the code that reads the marts.

`make docs` runs it, and a test keeps both files current.
"""

import re
from collections.abc import Iterable
from pathlib import Path

import yaml

from dbt_project import PROJECT
from models_py import MODELS
from warehouse import ops
from warehouse.kinds import KINDS
from warehouse.loading.raw import raw_table
from warehouse.loading.reconstructed import RECONSTRUCTED
from warehouse.settings import tables as settings

_ROOT = PROJECT.parent
_SOURCES = {
    "raw": (
        "The rows of the input files, typed and checked, with one table per input kind.",
        [*map(raw_table, KINDS.values()), RECONSTRUCTED],
    ),
    "settings": (
        "The settings that the models need.",
        [settings.ANALYSES, settings.COVARIATES, settings.FILLS, settings.GENERAL],
    ),
    "ops": ("What became of each file.", [ops.FILES]),
}


def _sources() -> list[dict[str, object]]:
    return [
        {
            "name": schema,
            "description": description,
            "tables": [
                {
                    "name": table.name.partition(".")[2],
                    "description": table.description,
                    "columns": [
                        {"name": name, "data_type": type, "description": text}
                        for name, (type, text) in table.columns.items()
                    ],
                }
                for table in tables
            ],
        }
        for schema, (description, tables) in _SOURCES.items()
    ]


def _exposure(name: str, type: str, description: str, readers: Iterable[Path]) -> dict[str, object]:
    """Return an exposure that depends on the marts that these files name."""
    code = "".join(path.read_text(encoding="utf-8") for path in readers)
    marts = {path.stem for path in (PROJECT / "models/marts").glob("*.sql")}
    read = marts.intersection(re.findall(r"\bmarts\.(\w+)", code))
    return {
        "name": name,
        "type": type,
        "description": description,
        "owner": {"name": "Broodline"},
        "depends_on": [f"ref('{mart}')" for mart in sorted(read)],
    }


def _exposures() -> list[dict[str, object]]:
    reports = [path for suffix in ("py", "sql") for path in _ROOT.glob(f"reports/**/*.{suffix}")]
    return [
        *(
            _exposure(
                f"{model}_fits",
                "ml",
                f"The fits of the `{model}` model, which are published in `results`.",
                [_ROOT / f"flows/queries/{model}.sql", _ROOT / "flows/fitting/plan.py"],
            )
            for model in MODELS
        ),
        _exposure(
            "checks",
            "analysis",
            "The checks by Great Expectations, which are published in `ops.checks`.",
            _ROOT.glob("expectations/queries/*.sql"),
        ),
        _exposure("page", "dashboard", "The page, its reports and the cookbook.", reports),
    ]


def current_files() -> dict[Path, str]:
    """Return the text that each generated file should have."""
    documents = {
        PROJECT / "models/staging/sources.yml": {"sources": _sources()},
        PROJECT / "models/exposures.yml": {"exposures": _exposures()},
    }
    return {
        path: "# Written by `make docs`. To change it, see docs/generate_dbt.py.\n"
        + yaml.safe_dump(document, sort_keys=False, allow_unicode=True, width=110)
        for path, document in documents.items()
    }


if __name__ == "__main__":
    for path, text in current_files().items():
        path.write_text(text, encoding="utf-8")
