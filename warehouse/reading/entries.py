"""Turns the settings that a refusal offers into a [[sources]] entry, and tries it before it is shown."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from warehouse.errors import Refusal
from warehouse.reading.options import UNKNOWN, FileOptions, Settings, merge
from warehouse.reading.request import Request
from warehouse.wording import as_toml

_MOST_STEPS = 12
_STAND_INS = {
    "stock": "any",
    "species": "chinook",
    "life_stage": "adult",
    "component": "run",
    "year": "2000",
    "month": "1",
}
"""What is tried in place of a value that the user has to fill in."""


def add_entry(refusal: Refusal, request: Request, read: Callable[[Request], object]) -> Refusal:
    """Return the refusal with an entry that reads the file, if it offers settings that help.

    `read` is called with those settings, and again with any that its refusals offer in turn.
    """
    stated = request.options.model_dump(exclude_defaults=True)
    last: Refusal | None = refusal
    for _ in range(_MOST_STEPS):
        if last is None or (settings := merge(stated, last.settings)) == stated:
            break
        stated, last = settings, None
        if _has_unknown(stated, "columns", "keep"):
            break  # Nothing more can be tried until the user has chosen.
        try:
            read(request.afresh(FileOptions(**_with_stand_ins(stated))))
        except Refusal as further:
            last = further
    if last is refusal or (last and last.notice.text == refusal.notice.text):
        return refusal
    lead = "This entry in broodline.toml reads it in the likeliest way. Check it"
    if _has_unknown(stated, "values", "shift", "columns", "keep"):
        lead += f', and fill in each "{UNKNOWN}"'
    if last:
        lead = f"That leaves one more problem: {last.notice.at(file='')} {lead}"
    refusal.notice = replace(refusal.notice.adding(lead), entry=_write_entry(stated, request))
    return refusal


def _with_stand_ins(settings: Settings) -> Settings:
    """Return the settings with something to try in place of each value or shift that is unknown."""
    values, shift = settings.get("values", {}), settings.get("shift", {})
    return settings | {
        "values": {
            n: _STAND_INS.get(n, text) if text == UNKNOWN else text for n, text in values.items()
        },
        "shift": {name: 0 if years == UNKNOWN else years for name, years in shift.items()},
    }


def _has_unknown(settings: Settings, *keys: str) -> bool:
    """Return whether any of these tables of the settings has a value for the user to fill in."""
    return any(
        value in (UNKNOWN, [UNKNOWN]) for key in keys for value in settings.get(key, {}).values()
    )


def _write_entry(settings: Mapping[str, object], request: Request) -> str:
    """Return a [[sources]] entry for the file, as TOML."""
    address = request.path_in_settings or request.place.file
    place = {"url" if "://" in address else "path": address}
    keys = {"kind": settings["kind"], **place, **settings}
    return "\n".join(["[[sources]]", *(f"{key} = {as_toml(value)}" for key, value in keys.items())])
