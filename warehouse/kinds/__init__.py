"""The input kinds. Each is declared once, in its own file or folder; `common/` has what they share.

The reader, the raw tables, the templates and docs/inputs.md all follow from these declarations.
"""

from warehouse.kinds import (
    ages,
    annual_counts,
    brood_tables,
    cwt_recoveries,
    cwt_releases,
    cwt_returns,
    environment,
    escapement,
    forecasts,
    juvenile_surveys,
    stocks,
    weir_counts,
)
from warehouse.reading.toolkit import Kind

KINDS: dict[str, Kind] = {
    module.KIND.name: module.KIND
    for module in (
        stocks,
        weir_counts,
        annual_counts,
        escapement,
        ages,
        brood_tables,
        juvenile_surveys,
        cwt_releases,
        cwt_recoveries,
        cwt_returns,
        environment,
        forecasts,
    )
}
