"""Minimises a function of one parameter that may have several local minima."""

from collections.abc import Callable

import numpy as np

from models_py.interface import Array


def minimise(
    loss: Callable[[float], float], grid: Array, *, tolerance: float = 1e-7
) -> tuple[float, bool]:
    """Minimise `loss` on a grid, and then refine between the best point's neighbours.

    `tolerance` is the absolute precision to which the minimising value is found.

    Returns:
        The minimising value, and whether the best grid point is an interior one.
    """
    from scipy import optimize  # Only some models need it, and it is slow to import.

    best = int(np.argmin([loss(x) for x in grid]))
    bounds = sorted((grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]))
    x = optimize.minimize_scalar(
        loss, bounds=bounds, method="bounded", options={"xatol": tolerance}
    ).x
    return float(x), 0 < best < len(grid) - 1
