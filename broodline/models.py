"""The models, as in `broodline.models.stock_recruit.fit(broods)`.

Each name is the package of that name in `models_py`. It is imported on first use, since the
samplers take seconds to load.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from models_py import (
        cwt_survival,
        dfa,
        flow_from_rain,
        forecast,
        harvest_rules,
        in_season,
        juvenile_survival,
        life_stage,
        recolonization,
        state_space,
        stock_recruit,
    )

__all__ = [
    "cwt_survival",
    "dfa",
    "flow_from_rain",
    "forecast",
    "harvest_rules",
    "in_season",
    "juvenile_survival",
    "life_stage",
    "recolonization",
    "state_space",
    "stock_recruit",
]


def __getattr__(name: str) -> ModuleType:
    if name not in __all__:
        raise AttributeError(f"There is no model {name!r}. The models are {', '.join(__all__)}.")
    return importlib.import_module(f"models_py.{name}")


def __dir__() -> list[str]:
    return __all__
