"""Freshwater and marine productivity (Manhard et al. 2017). Each stock is fitted separately.

    freshwater   ln(J / S) = alpha - S / capacity        juveniles from spawners (eq. 2)
    marine       ln(A) = intercept + slope ln(J)         adults from juveniles (eq. 3)

Each stage's residuals are regressed on covariates, and the stages are then chained to find what
moves recruitment most.
"""

from models_py.interface import BROOD_KINDS, Model
from models_py.life_stage.analysis import fit, summarise_stocks
from models_py.life_stage.options import Options

MODEL = Model(Options, input_kinds=BROOD_KINDS, fit_stock=fit, summarise=summarise_stocks)

__all__ = ["MODEL", "Options", "fit"]
