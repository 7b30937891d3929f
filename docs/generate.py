"""Rewrites the generated parts of the manual from the code: `make docs`. A test keeps them current."""

import importlib
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from enum import Enum
from itertools import chain
from pathlib import Path
from typing import Any

import typer
import yaml

from flows.environment import switch_off_telemetry

DOCS = Path(__file__).parent
_BLOCK = re.compile(r"(<!-- generated: (\w+) ?(\w*) -->\n).*?(<!-- end -->)", re.DOTALL)


def table(headings: str, rows: Iterable[Iterable[object]]) -> str:
    lines = [headings.split(), ["---"] * len(headings.split()), *rows]
    return "".join(
        "| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |\n" for line in lines
    )


def commands() -> Iterator[str]:
    from broodline.cli import app

    group: Any = typer.main.get_command(app)
    for name, command in group.commands.items():
        yield f"## `broodline {name}`\n\n{' '.join(command.help.split())}\n"
        rows = [
            (f"`{p.opts[0] if p.opts[0].startswith('-') else p.name.upper()}`", _help(p))
            for p in command.params
            if p.name != "workspace"
        ]
        if rows:
            yield table("argument meaning", rows)


def _help(parameter: Any) -> str:
    choices = list(type(parameter.default)) if isinstance(parameter.default, Enum) else []
    text = parameter.help + (f" One of {', '.join(map(str, choices))}." if choices else "")
    return text + (f" Default: `{parameter.default}`." if parameter.default else "")


def kinds() -> Iterator[str]:
    """Describe the columns that many kinds have alike once, and then each kind's own."""
    from warehouse.kinds import KINDS

    def describe(column: Any) -> tuple[str, str, str]:
        return (
            f"**`{column.name}`**" if column.required else f"`{column.name}`",
            column.description
            + (f" One of {', '.join(column.choices)}." if column.choices else "")
            + (f" Default: {column.default}." if column.default else ""),
            ", ".join(column.synonyms.replace("|", "").split()),
        )

    rows = {kind.name: list(map(describe, kind.columns)) for kind in KINDS.values()}
    shared = [row for row, n in Counter(chain(*rows.values())).items() if n > 3]
    yield "### Shared columns\n"
    yield table("column meaning synonyms", shared)
    for kind in KINDS.values():
        names = ", ".join(row[0] for row in rows[kind.name] if row in shared)
        yield (
            f"### `{kind.name}`\n\n{kind.row}. Key: {', '.join(kind.given_key)}."
            + f" Shared columns: {names}." * bool(names)
            + "\n"
        )
        yield table("column meaning synonyms", (r for r in rows[kind.name] if r not in shared))


def options(model: str) -> Iterator[str]:
    shape = importlib.import_module(f"models_py.{model}").Options
    defaults = json.loads(shape.model_construct().model_dump_json())
    yield table(
        "option default meaning",
        (
            (
                f"`{name}`",
                ""
                if defaults[name] in (None, [], {}) or name == "priors"
                else f"`{json.dumps(defaults[name])}`",
                field.description,
            )
            for name, field in shape.model_fields.items()
        ),
    )


def tables() -> Iterator[str]:
    from warehouse import ops, results
    from warehouse.releases import forecast_record, history

    described = {}
    for path in sorted((DOCS.parent / "dbt_project/models/marts").glob("*.yml")):
        (model,) = yaml.safe_load(path.read_text(encoding="utf-8"))["models"]
        columns = {column["name"]: column["description"] for column in model["columns"]}
        described[f"marts.{model['name']}"] = model["description"], columns
    for declared in (
        results.FITS,
        *results.OUTPUTS.values(),
        results.FIT_FILES,
        ops.RUNS,
        ops.FILES,
        ops.FILE_NOTES,
        ops.CORRECTIONS,
        ops.CHECKS,
        ops.FLAGGED_STOCKS,
        history.FILES,
        history.REVISIONS,
        history.ESTIMATES,
        forecast_record.FORECASTS,
    ):
        described[declared.name] = (
            declared.description,
            {n: text for n, (_, text) in declared.columns.items()},
        )
    for name, (description, columns) in described.items():
        yield f"## `{name}`\n\n{description}\n"
        yield table("column meaning", ((f"`{column}`", text) for column, text in columns.items()))


def checks() -> Iterator[str]:
    from expectations.suites import SUITES

    listed = sorted(
        ((suite, check) for suite in SUITES for check in suite.checks),
        key=lambda pair: pair[1].severity,
    )
    yield table(
        "check severity table finds",
        ((f"`{c.name}`", c.severity, s.table, c.problem) for s, c in listed),
    )


def notices() -> Iterator[str]:
    from warehouse.notices import MEANINGS

    yield table("code meaning", ((f"`{code}`", meaning) for code, meaning in MEANINGS.items()))


def glossary() -> Iterator[str]:
    from reports.glossary import GLOSSARY

    headings = {
        "science": "Salmon and statistics",
        "fisheries": "Stocks and their management",
        "broodline": "Broodline's own words",
    }
    for group, meanings in GLOSSARY.items():
        yield f"## {headings[group]}\n"
        yield table("word meaning", meanings.items())


def cookbook() -> Iterator[str]:
    from reports.cookbook import load_recipes

    for recipe in load_recipes():
        yield f"## {recipe.question}\n\n```sql\n{recipe.sql};\n```\n"


def current_text(page: Path) -> str:
    def filled(block: re.Match[str]) -> str:
        parts = globals()[block[2]](*filter(None, [block[3]]))
        return block[1] + "\n".join(parts) + block[4]

    return _BLOCK.sub(filled, page.read_text(encoding="utf-8"))


if __name__ == "__main__":
    switch_off_telemetry()
    for path in DOCS.rglob("*.md"):
        path.write_text(current_text(path), encoding="utf-8")
