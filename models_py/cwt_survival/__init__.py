"""Early marine survival from coded-wire tags (Ryding and Skalski 1999).

Each hatchery is fitted separately, and one further fit pools them.

A brood's recoveries at each age, and its fish never seen, are multinomial (eq. 5):

    P(recovered at age a) = S recovered_share share[a],   S = S0 ^ exp(x beta)

so a positive beta lowers survival. Only the product of S0 and recovered_share is well identified,
so the second is fixed.
"""

from models_py.cwt_survival.analysis import fit, summarise_stocks
from models_py.cwt_survival.options import Options
from models_py.cwt_survival.pooled import fit_pooled, prepare_covariates
from models_py.interface import Model

MODEL = Model(
    Options,
    input_kinds=("stocks", "cwt_releases", "cwt_recoveries", "cwt_returns"),
    fit_stock=fit,
    fit_all=fit_pooled,
    prepare=prepare_covariates,
    summarise=summarise_stocks,
)

__all__ = ["MODEL", "Options", "fit", "fit_pooled"]
