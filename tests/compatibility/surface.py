"""Lists the public interface, one name per line.

`python -m tests.compatibility.surface > tests/compatibility/released_VERSION.txt` records a release's.
"""

import importlib
import inspect
import re
from enum import EnumType
from pathlib import Path
from typing import Literal, get_args, get_origin, get_type_hints

import typer
from pydantic import BaseModel

import models_py
import reports
from flows.cli import app
from warehouse.kinds import KINDS
from warehouse.settings import sources
from warehouse.settings.schema import Settings


def commands():
    group = typer.main.get_command(app)
    for name, command in {"": group, **group.commands}.items():
        yield f"command {name}".strip()
        arguments = [p for p in command.params if not p.opts[0].startswith("-")]
        for position, argument in enumerate(arguments, 1):
            yield f"argument {name} {position} {argument.name}"
        for parameter in command.params:
            for flag in parameter.opts if parameter not in arguments else ():
                yield f"flag {name} {flag}"
    for command in app.registered_commands:
        for name, annotation in get_type_hints(command.callback).items():
            yield from keys(annotation, f"choice {command.callback.__name__} {name}")


def keys(annotation, path):
    """Every key below a type, and every word that a key may be set to."""
    if get_origin(annotation) is Literal:
        yield from (f"{path} = {word}" for word in get_args(annotation))
    elif isinstance(annotation, EnumType):
        yield from (f"{path} = {member.value}" for member in annotation)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield f"{path}.{name}"
            yield from keys(field.annotation, f"{path}.{name}")
    else:
        for inner in get_args(annotation):
            yield from keys(inner, path)


def inputs():
    yield from (f"service {name}" for name in sources.SERVICES)
    for kind in KINDS.values():
        for column in kind.columns:
            for word in (column.name, *column.synonyms.replace("|", "").split()):
                yield f"heading {kind.name}.{column.name} {word}"
            yield from (f"input {kind.name}.{column.name} = {word}" for word in column.choices)


def python():
    names = ["models_py.interface.Skipped", "models_py.cwt_survival.fit_pooled"]
    for model in (*models_py.MODELS, "flow_from_rain"):
        yield from keys(importlib.import_module(f"models_py.{model}").Options, f"option {model}")
        names += [f"models_py.{model}.fit", f"models_py.{model}.Options"]
    # The first release had no such package.
    if (Path(reports.__file__).parents[1] / "broodline").is_dir():
        names += [f"broodline.{name}" for name in importlib.import_module("broodline").__all__]
    for name in names:
        module, _, attribute = name.rpartition(".")
        value = getattr(importlib.import_module(module), attribute)
        yield f"python {name}"
        parameters = inspect.signature(value).parameters if inspect.isfunction(value) else {}
        for position, parameter in enumerate(parameters.values(), 1):
            place = position if parameter.kind == parameter.POSITIONAL_OR_KEYWORD else "keyword"
            yield f"python {name} {place} {parameter.name}"
            if parameter.default is not parameter.empty:
                yield f"python {name} optional {parameter.name}"


def pages():
    source = "".join(
        path.read_text("utf-8") for path in Path(reports.__file__).parent.rglob("*.py")
    )
    yield from (f"page /{address}" for address in re.findall(r'url_path="(\w+)"', source))


def surface():
    return sorted({*commands(), *keys(Settings, "setting "), *inputs(), *python(), *pages()})


if __name__ == "__main__":
    print(*surface(), sep="\n")
