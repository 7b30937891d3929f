"""The model with process error, its sampler, and the bootstrap, each against a plain twin."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from models_py.recolonization import Options
from models_py.recolonization.projection import CandidateEffects, Projection
from models_py.recolonization.river import build_river, select_observations
from models_py.recolonization.sampler import sample
from models_py.recolonization.search import (
    BootstrapJob,
    CandidateJob,
    bootstrap_parameters,
    fit_candidate,
)
from models_py.recolonization.state_space import StateSpace
from models_py.result import Result
from tests.simulations.recolonization import MAINSTEM, THREE, Scenario, simulate


@pytest.fixture(scope="module")
def model():
    """Two cycle lines. One begins with sums and has a gap, and the other begins with zeros."""
    scenario = replace(THREE, generations=6, harvest=(0.2, 0.5), flow_effect=0.006)
    odd, even = simulate(scenario, 1), simulate(replace(scenario, closed_generations=2), 2)
    data = pd.concat([odd.data, even.data.assign(year=even.data["year"] + 1)], ignore_index=True)
    is_summed = data["year"].isin([1961, 1963]) & (data["stock"] != "Mainstem")
    sums = data[is_summed].groupby("year", as_index=False)["escapement"].sum()
    is_missing = (data["year"] == 1967) & (data["stock"] == "Source")
    data = pd.concat([data[~is_summed & ~is_missing], sums.assign(stock="Above")])
    options = Options(**odd.settings, totals={"Above": ["Source", "Sink"]})
    return StateSpace(build_river(select_observations(data, options), options, Result()), options)


def slopes_of(function, at):
    return np.transpose([(function(at + h) - function(at - h)) / 2e-6 for h in 1e-6 * np.eye(3)])


def filter_one_line(counts, p, line):
    def stray(log_own):
        return np.log(np.exp(log_own) @ p.arrivals)

    total, mean, covariance = 0, np.full(3, -10.0), np.zeros((3, 3))
    for t in np.flatnonzero(counts.line == line):

        def grow(logs, t=t):
            return logs + p.log_rate[t] - p.inverse_capacity * np.exp(logs)

        growth, mixing = slopes_of(grow, mean), slopes_of(stray, grow(mean))
        covariance = growth @ covariance @ growth.T + np.diag(p.process_error**2)
        covariance = mixing @ covariance @ mixing.T + p.year_error**2
        covariance += np.diag(((1 - np.diag(mixing)) * p.process_error) ** 2)
        is_followed, is_new = counts.entry[line] < t, counts.entry[line] == t
        mean = np.select([is_followed, is_new], [stray(grow(mean)), p.log_entry_size[line]], -10)
        covariance *= np.outer(is_followed, is_followed)
        covariance += np.diag(is_new * counts.entry_variance[line])
        now = counts.year_index == t
        for members, fish in zip(counts.members[now], counts.fish[now], strict=True):
            expected = members @ np.exp(mean)
            shares = members * np.exp(mean) / expected
            variance = shares @ covariance @ shares + (shares @ p.count_error) ** 2 + 1 / fish
            total -= (np.log(variance) + np.log(fish / expected) ** 2 / variance) / 2
            gain = covariance @ shares / variance
            mean = mean + gain * np.log(fish / expected)
            covariance = covariance - np.outer(gain, shares @ covariance)
    return total


def test_the_filter_against_a_plain_twin(model):
    assert model.counts.entry.tolist() == [[1, 5, 5], [0, 0, 0]]
    x = sample(model, np.random.default_rng(1), sweeps=1)[0, :5]
    sets = model.parameters(x)
    for i, ours in enumerate(model.log_likelihood(x)):
        one = type(sets)(*(values[i] for values in sets))
        twin = sum(filter_one_line(model.counts, one, line) for line in (0, 1))
        assert ours == pytest.approx(twin, abs=1e-4)


def test_the_rates_have_harvest_and_flow_and_the_strays_are_bounded(model):
    x, river = model.draw_prior(np.random.default_rng(1), 500), model.river
    sets = model.parameters(x)
    flow = x[0, model.at["flow"]] * np.outer(river.flow / river.flow.std(), [1, -1, -1])
    expected = model.log_replacement(x)[0] + np.log(river.survival)[:, None] + flow
    np.testing.assert_allclose(sets.log_rate[0], expected)
    # At most 10% of a home's fish stray, which is one for every nine that stay.
    assert (sets.arrivals - np.eye(3)).max() == pytest.approx(1 / 9, rel=0.01)


def test_without_counts_the_sampler_keeps_the_prior(model, monkeypatch):
    """The prior's draws and its density are written separately, and must agree."""
    monkeypatch.setattr(model, "log_likelihood", lambda x: np.zeros(len(x)))
    sampled = np.concatenate(sample(model, np.random.default_rng(1), sweeps=150)[50:])
    direct = model.draw_prior(np.random.default_rng(2), 20_000)
    for level in (0.2, 0.8):
        below = (sampled < np.quantile(direct, level, axis=0)).mean(axis=0)
        np.testing.assert_allclose(below, level, atol=0.06)
    assert np.median(model.log_replacement(sampled)) == pytest.approx(np.log(1.5), abs=0.2)


class TwoPeaks:
    """A wide normal prior, and a likelihood with 80% of its mass at -2 and 20% at 2."""

    blocks = np.array([[True]])

    def draw_prior(self, random, size):
        return random.normal(0, 10, (size, 1))

    def log_prior(self, x):
        return -((x[:, 0] / 10) ** 2) / 2

    def log_likelihood(self, x):
        near = -(((x - [-2, 2]) / 0.1) ** 2) / 2
        return np.logaddexp.reduce(near + np.log([0.8, 0.2]), axis=1)


def test_the_sampler_weighs_two_peaks():
    draws = sample(TwoPeaks(), np.random.default_rng(1), sweeps=200).ravel()
    assert (draws > 0).mean() == pytest.approx(0.2, abs=0.04)
    assert draws[draws < 0].std() == pytest.approx(0.1, rel=0.05)


def test_the_bootstrap_spreads_as_least_squares_theory_says():
    """With small errors the fit is nearly linear, and the refits follow Student's t."""
    colony = replace(MAINSTEM, initial_size=1_000)
    river = simulate(Scenario({"A": colony}, generations=10, count_error=0.01, process_error=0), 1)
    options = Options(**river.settings, starts=4)
    model = Projection(
        build_river(select_observations(river.data, options), options, Result()),
        CandidateEffects(False, False, False),
        options,
    )
    best = fit_candidate(CandidateJob(model, nested=[]))
    slopes = slopes_of(lambda x: model.log_counts(x[None])[0][0], best.x)
    errors = np.sqrt(np.diag(np.linalg.inv(slopes.T @ slopes)) * best.squares / 7)
    lower, upper = np.quantile(
        bootstrap_parameters(BootstrapJob(best, stream=0, size=4000)), [0.025, 0.975], axis=0
    )
    np.testing.assert_allclose((upper - lower) / 2, 2.365 * errors, rtol=0.07)
