"""Scores candidates by AICc, with n as the number of values present."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from models_py.dfa.likelihood import Solution
from models_py.dfa.panel import Panel
from models_py.dfa.search import structures
from models_py.statistics import Ranking, rank, score_likelihood


def scored(solutions: Sequence[Solution], panel: Panel) -> tuple[list[dict[str, Any]], Ranking]:
    errors, n = structures(tuple(panel.regions))[0], len(panel.stocks)
    present = int(np.isfinite(panel.y[:, : panel.n_fitted]).sum())
    rows = []
    for solution in solutions:
        m, structure, covariates = solution.spec
        size = n * (m + len(covariates)) - m * (m - 1) // 2 + errors[structure].n_parameters
        rows.append(score_likelihood(solution.log_likelihood, size, present))
    return rows, rank((row["aicc"] for row in rows), (solution.converged for solution in solutions))


def best_of(solutions: Sequence[Solution], panel: Panel) -> Solution | None:
    best = scored(solutions, panel)[1].best
    return None if best is None else solutions[best]
