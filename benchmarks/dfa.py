"""Dynamic factor analysis: beside statsmodels, at ten times the size, and the whole Alaska search."""

import time
import warnings
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.mlemodel import MLEModel

from benchmarks.measure import SHARED, broodline, report, scratch, seconds
from models_py.dfa import Options
from models_py.dfa.error_structures import ErrorStructure
from models_py.dfa.likelihood import Likelihood, Spec
from models_py.dfa.panel import Panel, build_panel
from models_py.dfa.search import search
from models_py.interface import Array, Spread
from models_py.result import Result
from tests.support import frame

CASE = SHARED / "cases/alaska"
THREE = ("npgo_winter", "ice_out_2", "kamchatka_pink")
MODELS = [
    Spec(1, "diagonal_equal", ()),
    Spec(1, "group_varcov", THREE[:1]),
    Spec(2, "diagonal_unequal", ()),
    Spec(2, "equal_varcov", THREE[:1]),
    Spec(3, "group_varcov", THREE),
]


class Peer(MLEModel):
    """The same model, with Z zero above its diagonal."""

    def __init__(self, spec: Spec, panel: Panel) -> None:
        m = spec.trends
        super().__init__(panel.y.T, k_states=m)
        self.errors, self.d = ErrorStructure(spec.errors, panel.regions), panel.d(spec.covariates)
        self.free = np.tri(len(panel.y), m, dtype=bool)
        self["transition"] = self["selection"] = self["state_cov"] = np.eye(m)
        self.ssm.initialize_known(np.zeros(m), 6 * np.eye(m))

    @property
    def start_params(self) -> Array:
        sizes = self.free.sum(), self.d.shape[0] * self.d.shape[1], self.errors.n_parameters
        return np.repeat([0.2, 0.0, 0.8], sizes)

    def update(self, params: Array, **options: Any) -> None:
        params = super().update(params, **options)
        loadings, effects, phi = np.split(
            params, [self.free.sum(), len(params) - self.errors.n_parameters]
        )
        z = np.zeros(self.free.shape, params.dtype)
        z[self.free] = loadings
        self["design"], self["obs_cov"] = z, self.errors.matrix(phi)
        self["obs_intercept"] = np.einsum("ic,cit->it", effects.reshape(len(z), -1), self.d)


def beside_statsmodels() -> None:
    data = pd.read_csv(CASE / "inbox/brood_tables/chinook.csv").merge(
        pd.read_csv(CASE / "inbox/stocks/stocks.csv")
    )
    covariates = pd.read_csv(CASE / "expected/covariates.csv").melt(
        "brood_year", var_name="covariate"
    )
    panel = build_panel(data, covariates, Options(covariates=list(THREE)), Result())
    search(panel, [()], trends=[1], errors=["diagonal_equal"], starts=1, seed=1, spread=Spread())
    totals = np.zeros(2)
    for spec in MODELS:
        started = time.perf_counter()
        # The search gives smaller sets of covariates more starts; here each model has about ten.
        starts = {0: 2, 1: 5}.get(len(spec.covariates), 10)
        (ours,) = search(
            panel,
            [spec.covariates],
            trends=[spec.trends],
            errors=[spec.errors],
            starts=starts,
            seed=1,
            spread=Spread(),
        )
        between = time.perf_counter()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            theirs = (
                Peer(spec, panel).fit(disp=False, maxiter=2000, maxfun=10**6, cov_type="none").llf
            )
        times = np.array([between - started, time.perf_counter() - between])
        totals += times
        print(
            f"{spec.label}: {times[1] / times[0]:.0f} times faster; log-likelihood "
            f"{ours.log_likelihood - theirs:+.3f}"
        )
    print(
        f"In all, ten starts of ours took {totals[0]:.3f} s, and one of statsmodels "
        f"{totals[1] / totals[0]:.0f} times that"
    )


def one_evaluation(n_stocks: int, n_years: int) -> float:
    random = np.random.default_rng(1)
    y, d = random.normal(size=(n_stocks, n_years)), random.normal(size=(3, n_stocks, n_years))
    model = Likelihood(
        Spec(3, "diagonal_unequal", THREE),
        y,
        d,
        ErrorStructure("diagonal_unequal", [""] * n_stocks),
    )
    theta = random.uniform(0.3, 0.8, len(model.scale))
    return seconds(lambda: [model.evaluate(theta) for _ in range(300)], 5) / 300


def whole_search() -> None:
    marss = pd.read_csv(CASE / "expected/marss_fits.csv")
    with scratch("alaska") as folder:
        measured = broodline("refresh", "-w", folder)
        count = len(frame(folder, "from results.candidates where candidate not like '0 trends%'"))
        report(
            f"A refresh of {count:,} models",
            measured,
            "MARSS's stored mean time for as many",
            count * marss["cpu_seconds"].mean(),
        )
        expected = pd.read_csv(CASE / "expected/covariates.csv", index_col="brood_year")
        ours = frame(folder, "from marts.covariates where stock = 'Chena'").pivot(
            index="brood_year", columns="covariate", values="value"
        )
        print(
            "The covariates differ by at most "
            f"{(ours.loc[expected.index] - expected).abs().max(axis=None):.1e}"
        )


def main() -> None:
    beside_statsmodels()
    base = one_evaluation(15, 30)
    report(
        "An evaluation with ten times the years",
        one_evaluation(15, 300),
        "15 stocks by 30 years",
        base,
    )
    report(
        "An evaluation with ten times the stocks",
        one_evaluation(150, 30),
        "15 stocks by 30 years",
        base,
    )
    whole_search()


if __name__ == "__main__":
    main()
