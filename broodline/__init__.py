"""Broodline: a salmon data warehouse that refits its own models.

    run = broodline.refresh("salmon")                        # load, check, fit and publish
    broodline.connect("salmon").sql("from marts.stocks")     # query the published release
    broodline.read("counts.csv", "weir_counts")              # one file's rows
    broodline.models.stock_recruit.fit(broods)               # one model, on a data frame

None of these changes the caller's environment, logging or Prefect settings.
"""

from broodline import models
from broodline.api import ReadWarning, connect, read, refresh
from warehouse.errors import BroodlineError, Refusal, SettingsError
from warehouse.notices import Notice
from warehouse.releases.runs import Run
from warehouse.version import VERSION

__version__: str = VERSION
__all__ = [
    "BroodlineError",
    "Notice",
    "ReadWarning",
    "Refusal",
    "Run",
    "SettingsError",
    "__version__",
    "connect",
    "models",
    "read",
    "refresh",
]
