"""Spawners and recruits with observation error (Fleischman et al. 2013), per stock or pooled.

    recruits     ln R = ln S + ln_alpha - beta S + e           e: AR(1), from its stationary law
    ages         a brood's shares ~ Dirichlet(age_concentration * maturity)
    harvest      logit U ~ Normal, about the stock's mean; the rest of the run spawns
    counts       escapement and harvest are lognormal about the truth; ages are multinomial

Pooled, after Buhle et al. 2018, ln_alpha and ln(beta * mean spawners) are normal across stocks, and
e is a shared AR(1) year effect plus noise. Juvenile counts split e into a freshwater and a sea stage.
Goals and status come from the code of `stock_recruit`.
"""

from dataclasses import replace

from models_py.interface import BROOD_KINDS, Model
from models_py.state_space.analysis import fit, summarise_stocks
from models_py.state_space.options import Options


def _per_stock_or_pooled(model: Model, options: Options) -> Model:
    return replace(model, fit_stock=None) if options.pooled else replace(model, fit_all=None)


MODEL = Model(
    Options,
    input_kinds=BROOD_KINDS,
    fit_stock=fit,
    fit_all=fit,
    summarise=summarise_stocks,
    narrow=_per_stock_or_pooled,
)

__all__ = ["MODEL", "Options", "fit"]
