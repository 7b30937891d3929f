"""The lowest point of a function of one parameter, which may have several dips."""

from collections.abc import Callable

import numpy as np

from models_py.interface import Array


def minimise(loss: Callable[[float], float], grid: Array) -> tuple[float, bool]:
    """Refined between the best grid point's neighbours. Also says whether it lies inside the grid."""
    from scipy import optimize  # Only some models need it, and it is slow to import.

    best = int(np.argmin([loss(x) for x in grid]))
    bounds = sorted((grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]))
    x = optimize.minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": 1e-7}).x
    return float(x), 0 < best < len(grid) - 1
