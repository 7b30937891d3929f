"""This year's total count, projected from the count so far. Each stock is projected separately.

    count so far = total x share passed by this date

Past years give the share's distribution (a truncated normal on its log). The total's prior is the preseason
forecast, or else recent years' totals (a t on its log). The projection is their posterior.
"""

from models_py.in_season.analysis import fit, summarise_stocks
from models_py.in_season.options import Options
from models_py.interface import Model

MODEL = Model(
    Options,
    input_kinds=("stocks", "weir_counts"),
    fit_stock=fit,
    summarise=summarise_stocks,
    depends_on=("forecast",),
)

__all__ = ["MODEL", "Options", "fit"]
