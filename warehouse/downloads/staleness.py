"""Tells when a downloaded source has stopped being renewed, or has stopped changing."""

import datetime as dt
from collections.abc import Mapping

from warehouse.downloads.addresses import Address
from warehouse.downloads.copies import Copy
from warehouse.loading.row_cache import ParsedFile
from warehouse.notices import Code, Notice
from warehouse.settings.schema import Settings
from warehouse.settings.sources import Source
from warehouse.workspace import days_since

MONTHLY_STALE_DAYS = 90


def is_closed(address: Address, today: dt.date) -> bool:
    """Return whether an address is that of one year, from before last year."""
    return address.year is not None and address.year < today.year - 1


def warn_if_stale(
    source: Source, copies: Mapping[Address, Copy], settings: Settings, today: dt.date
) -> list[Notice]:
    """Return one warning if the source has not been downloaded, or not changed, for too long; else [].

    A source whose `years` are over is not expected to change. One that is downloaded year by year has
    changed if any year's data has.
    """
    records = {address: copy.record for address, copy in copies.items() if copy.record}
    checked = [r.checked_at for address, r in records.items() if not is_closed(address, today)]
    if not checked:
        return []
    changed = [r.changed_at for address, r in records.items() if copies[address].has_content]
    last = list(records)[-1]
    if (age := int(days_since(min(checked)))) > settings.alerts.stale_days:
        why = f"it was last downloaded {age} days ago"
    elif not changed or (source.years and source.years[1] < today.year):
        return []
    elif _is_too_long(age := int(days_since(max(changed))), source, copies[last], settings):
        why = f"it has not changed for {age} days"
    else:
        return []
    return [Notice(Code.STALE, f"{f'{last.name} {last.suffix}'.strip()} is stale: {why}")]


def _is_too_long(days: int, source: Source, copy: Copy, settings: Settings) -> bool:
    """Return whether a source should have changed in this many days. A monthly series does so sooner."""
    if source.stale_days:
        return days > source.stale_days
    if days > settings.downloads.stale_days:
        return True
    is_stated = "stale_days" in settings.downloads.model_fields_set
    return not is_stated and days > MONTHLY_STALE_DAYS and _is_monthly(copy)


def _is_monthly(copy: Copy) -> bool:
    """Return whether the copy holds series whose values are about a month apart."""
    import pandas as pd

    for reader in (reader for reader in copy.readers if reader.kind == "environment"):
        rows = copy.read(reader, copy.path, copy.record.sha256 if copy.record else "")
        if isinstance(rows, ParsedFile):
            starts = pd.read_parquet(rows.parquet, columns=["period_start"])["period_start"]
            return 28 <= starts.drop_duplicates().sort_values().diff().dt.days.median() <= 31
    return False
