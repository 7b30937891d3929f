"""Scores candidates by AICc, with n as the number of values present."""

from collections.abc import Sequence

import numpy as np

from models_py.dfa.likelihood import Solution
from models_py.dfa.panel import Panel
from models_py.dfa.search import build_structures
from models_py.result import Columns
from models_py.statistics import Ranking, rank, score_likelihood


def score_solutions(solutions: Sequence[Solution], panel: Panel) -> tuple[list[Columns], Ranking]:
    """Return each solution's `results.candidates` columns, and the converged ones' ranking by AICc."""
    errors, n = build_structures(tuple(panel.regions)).by_name, len(panel.stocks)
    present = int(np.isfinite(panel.y[:, : panel.n_fitted]).sum())
    rows = []
    for solution in solutions:
        m, structure, covariates = solution.spec
        size = n * (m + len(covariates)) - m * (m - 1) // 2 + errors[structure].n_parameters
        rows.append(score_likelihood(solution.log_likelihood, size, present))
    return rows, rank((row["aicc"] for row in rows), (solution.converged for solution in solutions))


def find_best(solutions: Sequence[Solution], panel: Panel) -> Solution | None:
    """Return the converged solution with the lowest AICc, or None if none can be ranked."""
    best = score_solutions(solutions, panel)[1].best
    return None if best is None else solutions[best]
