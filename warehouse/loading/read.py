"""Hands the reader a file, together with its input kind, the agencies and the user's settings."""

from pathlib import Path

from warehouse.agencies import AGENCIES
from warehouse.kinds import KINDS
from warehouse.notices import Place
from warehouse.reading.read import Reading, read_file
from warehouse.reading.request import Request
from warehouse.settings.sources import ReadOptions, RowRules


def read_source(
    path: Path, options: ReadOptions, rules: RowRules, name: str, path_in_settings: str = ""
) -> Reading:
    """Return a file's typed rows and notices, or raise a `Refusal` that calls the file `name`."""
    kind, rules = KINDS[options.kind], rules.for_kind(options.kind)
    request = Request(
        place=Place(name),
        schema=kind,
        options=options,
        path_in_settings=path_in_settings,
        aliases=rules.aliases,
        corrections=rules.corrections,
        kind_setting=getattr(rules, kind.setting, None),
    )
    return read_file(path, kind, AGENCIES, request)
