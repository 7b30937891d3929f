"""Checks that a cron schedule means the same to us, who say when the next run is, and to Prefect."""

import datetime as dt
import re

from cronsim import CronSim, CronSimError

from warehouse.wording import quoted

_START = dt.datetime(2000, 1, 1)
_LAST_VALUES = ("59", "23", "31", "12|dec", "[67]|sat")


def check_cron(cron: str) -> str:
    """Return the schedule, or raise ValueError if it is invalid, or Prefect would not read it as we do."""
    fields = cron.lower().split()
    if len(fields) != 5 or not (_ever_runs(cron) and _ever_runs(" ".join([*fields[:4], "*"]))):
        raise ValueError(f'{quoted(cron)} is not a cron schedule. "0 2 * * *" is 2 a.m. every day.')
    if remedy := _find_remedy(fields):
        raise ValueError(f"Prefect would refuse {quoted(cron)}, or run it on other days. {remedy}.")
    return cron


def _find_remedy(fields: list[str]) -> str | None:
    """Return how to rewrite a form that Prefect refuses or reads otherwise, or None if there is none."""
    day, weekday = fields[2], fields[4]
    if "lw" in day or re.search(r"l(,|$)", weekday):
        return "Name the days in place of LW or 5L. L alone is the month's last day"
    if "#" in weekday and ("," in weekday or day != "*"):
        return "Give a weekday with # by itself, and * for the day of the month"
    if "*" not in (day, weekday) and "*" in day + weekday:
        return "Give the days of the month or the days of the week, and * for the other"
    for field, last in zip(fields, _LAST_VALUES, strict=True):
        for item in field.split(","):
            if re.fullmatch(rf"0*(\w+)-0*\1(/\d+)?|0*({last})/\d+", item):
                return f"Write a single value in place of {quoted(item)}"
    if re.search(r"(^|,)\w+/", weekday):
        return "List the weekdays, as in 1,3,5"
    return None


def split_for_prefect(cron: str) -> list[str]:
    """Return schedules that together mean the same, with each day after the 28th in one of its own.

    Given such a day among others, Prefect steps past the end of February and misses 1 March.
    """
    minute, hour, day, month, weekday = cron.split()
    days = CronSim(cron, _START).days
    late = sorted("L" if d == CronSim.LAST else str(d) for d in days if d == CronSim.LAST or d > 28)
    if day == "*" or not late or len(days) == 1:
        return [cron]
    early = ",".join(str(d) for d in sorted(days) if 1 <= d <= 28)
    first, *others = [part for part in (early, *late) if _ever_runs(f"0 0 {part} {month} *")]
    return [f"{minute} {hour} {first} {month} {weekday}"] + [
        f"{minute} {hour} {d} {month} *" for d in others
    ]


def _ever_runs(cron: str) -> bool:
    """Return whether a schedule is valid, and has a time at which it runs."""
    try:
        return bool(next(CronSim(cron, _START), None))
    except CronSimError:
        return False
