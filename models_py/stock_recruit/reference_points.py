"""Reference points from a curve's parameters, for one value or for arrays of draws.

Where ln_alpha is not positive the stock cannot replace itself, and the points are zero. Where beta
is not positive nothing limits it, and they are infinite. That lets intervals from draws be honest.
"""

from typing import Any

import numpy as np
from scipy import special

from models_py.interface import Array


def _scale_and_bound(points: dict[str, Array], ln_alpha: Any, beta: Any) -> dict[str, Array]:
    """Scale reference points computed for beta = 1, and make the undefined ones zero or infinite.

    Every number of spawners scales as 1 / beta, and is infinite unless beta is positive. Where
    ln_alpha is not positive, every point but `s_max` is zero instead.
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return {
            term: np.where(
                (ln_alpha > 0) | (term == "s_max"),
                value if term == "u_msy" else np.where(beta > 0, value / beta, np.inf),
                0.0,
            )
            for term, value in points.items()
        }


def _solve_for_spawners(recruits: Array, ln_alpha: Array) -> Array:
    """Return the spawners that produce these recruits on a Ricker curve with beta = 1.

    This is -W(-recruits / alpha), found by Newton's method: SciPy's complex W is ten times slower.
    """
    target = recruits * np.exp(-ln_alpha)
    spawners = target
    for _ in range(5):  # The target is below 0.14, where this is exact to rounding.
        spawners = spawners - (spawners - target * np.exp(spawners)) / (
            1 - target * np.exp(spawners)
        )
    return spawners


def ricker_points(ln_alpha: Any, beta: Any) -> dict[str, Array]:
    """Return the Ricker curve's `u_msy`, `s_msy`, `s_max`, `s_eq` and `s_gen`."""
    a = np.maximum(ln_alpha, 1e-12)
    u_msy = 1 - special.wrightomega(1 - a)  # Lambert's W of exp(1 - a).
    s_gen = _solve_for_spawners(u_msy, a)
    points = {"u_msy": u_msy, "s_msy": u_msy, "s_max": np.ones_like(a), "s_eq": a, "s_gen": s_gen}
    return _scale_and_bound(points, np.asarray(ln_alpha), np.asarray(beta))


def beverton_holt_points(ln_alpha: Any, beta: Any) -> dict[str, Array]:
    """Return the Beverton-Holt curve's `u_msy`, `s_msy`, `s_eq` and `s_gen`."""
    alpha = np.exp(np.clip(ln_alpha, 1e-12, 300))
    s_msy = np.sqrt(alpha) - 1
    points = {
        "u_msy": 1 - 1 / np.sqrt(alpha),
        "s_msy": s_msy,
        "s_eq": alpha - 1,
        "s_gen": s_msy / (alpha - s_msy),
    }
    return _scale_and_bound(points, np.asarray(ln_alpha), np.asarray(beta))
