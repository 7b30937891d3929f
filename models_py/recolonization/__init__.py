"""Recolonization above a barrier (Pess et al. 2012). A river's populations are fitted jointly.

Spawners are projected from their initial sizes, each generation from the last one predicted:

    returns[j]  = alpha[j] N[j] exp(-N[j] / K[j]) year_effect exp(+-q (flow - mean flow))
    spawners[j] = (1 - harvest rate) ((1 - s) returns[j] + s sum over i of returns[i] p[i, j])
    p[i, j] is in proportion to attractiveness[j] exp(-decay distance[i, j])

Errors are normal on log counts. The first year's effect is 1 and the logs of the others sum to zero.
Every fish returns at one age. A verdict also needs the model with process error, in state_space.py.
"""

from models_py.interface import Model
from models_py.recolonization.analysis import fit
from models_py.recolonization.options import Options

MODEL = Model(Options, input_kinds=("escapement", "annual_counts", "weir_counts"), fit_all=fit)

__all__ = ["MODEL", "Options", "fit"]
