"""What each harvest rule would yield, and at what risk, simulated forward from a `state_space` fit.

Each future takes one whole posterior draw. In every year of it:

    run        what earlier broods send
    target     rate * run; or forecast - goal, within min_rate and max_rate of the forecast
    catch      target * error, and at most 95% of the run
    recruits   ln R = ln S + ln_alpha - beta S + e, shared among the ages by a Dirichlet

The forecast is the run times an error. Both errors are lognormal with mean one. Every rule gets the same
random numbers.
"""

from dataclasses import replace

from models_py.harvest_rules.analysis import fit
from models_py.harvest_rules.fishery import fit_fishery
from models_py.harvest_rules.headline import summarise_stocks
from models_py.harvest_rules.options import Options
from models_py.interface import BROOD_KINDS, Model


def _with_any_shared_fishery(model: Model, options: Options) -> Model:
    return model if options.shared_fishery else replace(model, fit_all=None)


MODEL = Model(
    Options,
    input_kinds=BROOD_KINDS,
    fit_stock=fit,
    fit_all=fit_fishery,
    depends_on=("state_space", "forecast"),
    summarise=summarise_stocks,
    no_data_reason="There is no state-space fit to start from. Add a `state_space` analysis, see why it "
    "skipped the stock, or check the name given as `source`.",
    narrow=_with_any_shared_fishery,
)

__all__ = ["MODEL", "Options", "fit", "fit_fishery"]
