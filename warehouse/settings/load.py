"""Reads broodline.toml, and words its mistakes for the person who wrote it."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from warehouse.errors import SettingsError
from warehouse.settings.schema import Settings
from warehouse.wording import quoted, suggestion
from warehouse.workspace import SETTINGS_FILE, Workspace

Shape = TypeVar("Shape", bound=BaseModel)
Location = tuple[int | str, ...]
_FORM = re.compile(r"(function-\w+|list|dict)\[")


def load_settings(workspace: Workspace) -> Settings:
    """Read and check the workspace's broodline.toml, or raise a `SettingsError`.

    Raises `BroodlineError` if the folder is not a workspace that this version can read.
    """
    workspace.require()
    return parse_settings(workspace.settings_file.read_bytes())


def parse_settings(data: bytes) -> Settings:
    """Parse and check the content of broodline.toml, or raise a `SettingsError`."""
    return validate(Settings, parse_document(data))


def parse_document(data: bytes) -> dict[str, Any]:
    """Parse the TOML of the settings without checking any key, or raise a `SettingsError`."""
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return tomllib.loads(text)
    except UnicodeDecodeError:
        raise SettingsError(f"{SETTINGS_FILE} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(
            f"{SETTINGS_FILE} is not valid TOML: {error}. Text needs quotes, and a Windows path "
            "needs forward slashes or single quotes."
        ) from None


def validate(
    shape: type[Shape],
    data: Mapping[str, Any],
    *,
    at: Location = (),
    also_known: Iterable[str] = (),
    origin: str = SETTINGS_FILE,
) -> Shape:
    """Return `data` as a `shape`, or raise one `SettingsError` that lists all its mistakes.

    For the messages, `origin` names where the data came from, `at` is its place in the settings, and
    `also_known` has more keys to suggest for a misspelt one.
    """
    try:
        return shape.model_validate(data)
    except ValidationError as failure:
        lines, reported = [], set[Location]()
        for error in failure.errors():
            location = error["loc"]
            # For a key that takes several forms, each form has an error, with its type in the location.
            if forms := [i for i, step in enumerate(location) if _FORM.match(str(step))]:
                if location[: forms[0]] in reported:
                    continue
                location = location[: forms[0]]
                reported.add(location)
            if error["type"] == "extra_forbidden":
                known = [*_keys_at(shape, location[:-1]), *also_known]
                problem = f"unknown key. {suggestion(str(location[-1]), known)}"
            elif error["type"] == "missing":
                problem = "this is required. Add it."
            elif error["type"] == "value_error":
                problem = error["msg"].removeprefix("Value error, ")
            else:
                problem = f"{error['msg']}, not {quoted(error['input'])}."
            place = _written((*at, *location))
            lines.append(f"{origin}{', ' if place else ''}{place}: {problem}")
        raise SettingsError("\n".join(lines)) from None


def expand_variables(text: str, place: str) -> str:
    """Replace each ${NAME} from the environment. `place` is where the text is in the settings.

    Raises a `SettingsError` if a variable is unset or empty.
    """

    def lookup(match: re.Match[str]) -> str:
        if not os.environ.get(match[1]):
            raise SettingsError(
                f"{SETTINGS_FILE}, {place}: the environment variable {match[1]} is not set. "
                "Set it before running Broodline."
            )
        return os.environ[match[1]]

    return re.sub(r"\$\{(\w+)\}", lookup, text)


def _written(location: Location) -> str:
    """Write a place in the settings as `sources[1].kind`, counting list entries from one."""
    return "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in location).lstrip(".")


def _keys_at(shape: type[BaseModel], location: Location) -> list[str]:
    """Return the field names of the innermost settings model that `location` reaches from `shape`."""
    inside_table = False
    for step in location:
        if inside_table or isinstance(step, int):
            inside_table = False
        elif step in shape.model_fields:
            annotation = shape.model_fields[step].annotation
            inside_table = getattr(annotation, "__origin__", None) is dict
            for inner in (annotation, *get_args(annotation)):
                if isinstance(inner, type) and issubclass(inner, BaseModel):
                    shape = inner
    return list(shape.model_fields)
