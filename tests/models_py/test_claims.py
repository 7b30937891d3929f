"""The short version of benchmarks/claims.py."""

from types import SimpleNamespace

import pytest

from models_py.effects import _describe_effect
from tests.simulations.claims import FITS
from tests.support import headline, supported, verdicts


@pytest.mark.parametrize("model", FITS)
@pytest.mark.slow
def test_noise_is_seldom_supported_and_a_planted_effect_usually_is(model):
    noise = [FITS[model](seed, 0) for seed in range(14)]
    quiet = [result for result in noise if not supported(result)]
    # At a true rate of 5%, more than two in 14 would happen once in 30 tries.
    assert len(quiet) >= 12
    assert all("could be told from chance" in headline(result) for result in quiet)
    assert all("could hide" in headline(result) for result in quiet)
    assert verdicts(noise[0], "effect")["term"].is_unique
    assert sum("c0" in supported(FITS[model](seed, 1)) for seed in range(5)) >= 4


@pytest.mark.parametrize(("p_value", "is_stated"), [(0.042, True), (0.5, False)])
def test_a_near_miss_states_the_cutoff(p_value, is_stated):
    answer = SimpleNamespace(p_value=p_value, only_trends=0, is_unconfirmed=0, passes_alone=0)
    effect = SimpleNamespace(
        answer=answer, claim="", covariate="sst", response="survival", largest_plausible=0.1
    )
    assert ("support needs P ≤ 0.04)" in _describe_effect(effect)) == is_stated
