"""The plain twin of models_py/state_space/kernel.py: the model by brood year, in SciPy's densities.

A parameter that is sampled as a logarithm or a log ratio has that change of variable's Jacobian.
"""

import numpy as np
from scipy import special, stats

from models_py.state_space import kernel

normal = stats.norm.logpdf


def on_log_scale(value, prior):
    median, log_sd = prior
    return normal(np.log(value), np.log(median), log_sd)


def on_log_ratios(shares, alphas):
    if len(shares) == 1:
        return 0
    return (
        stats.dirichlet.logpdf(shares / shares.sum(), alphas) + np.log(shares / shares.sum()).sum()
    )


def counted(count, true, cv):
    return (
        0
        if np.isnan(count)
        else normal(np.log(max(count, 1)), np.log(true), np.sqrt(np.log1p(cv**2)))
    )


def autoregression(errors, phi, sigma, priors, sigma_prior):
    lags = np.abs(np.subtract.outer(*2 * [np.arange(len(errors))]))
    half = (phi + 1) / 2
    return (
        stats.multivariate_normal.logpdf(errors, cov=sigma**2 / (1 - phi**2) * phi**lags)
        + stats.beta.logpdf(half, *priors.phi)
        + np.log(half * (1 - half))
        + on_log_scale(sigma, sigma_prior)
    )


def log_density(posterior, x):
    priors, concentration = posterior.options.priors, np.exp(x[kernel.CONCENTRATION])
    shared = {term: draws[0] for term, draws in posterior.shared_terms(x[None]).items()}
    total, effects = on_log_scale(concentration, priors.age_concentration), []
    for stage, suffix in enumerate(posterior.suffixes):
        at = posterior._stage_at(stage) + kernel.STAGE_EFFECTS
        raw = x[at : at + len(posterior.effect_years)]
        phi, sigma = shared[f"phi_year{suffix}"], shared[f"sigma_year{suffix}"]
        total += autoregression(raw, phi, sigma, priors, priors.pooled_sigma)
        total += on_log_scale(shared[f"sigma{suffix}"], priors.pooled_sigma)
        effects.append(dict(zip(posterior.effect_years, raw - raw.mean(), strict=True)))
    if effects:
        total += normal(shared["mean_ln_alpha"], *priors.ln_alpha)
        total += on_log_scale(shared["sd_ln_alpha"], priors.sd_ln_alpha)
        total += on_log_scale(np.exp(shared["mean_ln_b"]), priors.median_scaled_beta)
        total += on_log_scale(shared["sd_ln_b"], priors.sd_ln_b)
        total += normal(x[kernel.SURVIVAL], *priors.ln_marine_survival)
    for k, record in enumerate(posterior.records):
        own = {term: draws[0] for term, draws in posterior.stock_terms(x[None], k).items()}
        of_fish, spawners, recruits = fish_and_counts(posterior, x, k, own, concentration)
        total += of_fish + curve(record, shared | own, spawners, recruits, effects, priors)
    return total


def fish_and_counts(posterior, x, k, own, concentration):
    """Return the log density of the harvests, ages and counts, and the spawners and recruits by year."""
    record, priors, fish = (
        posterior.records[k],
        posterior.options.priors,
        posterior.fish(x[None], k),
    )
    counts, ages = record.counts, record.ages.ages
    natural, harvest = fish.natural_spawners[0], fish.harvest[0]
    _, _, ratios, unseen = posterior._blocks(k)
    shares = posterior._shares(x[ratios].reshape(len(counts), len(ages) - 1), k)
    maturity = np.array([own[f"maturity_{age}"] for age in ages])
    mean_rate, ln_sd_rate = x[posterior.stocks[k, kernel.START] + kernel.MEAN_RATE :][:2]
    total = on_log_ratios(maturity, np.full(len(ages), priors.maturity))
    total += normal(mean_rate, *priors.mean_logit_harvest_rate)
    total += on_log_scale(np.exp(ln_sd_rate), priors.sd_logit_harvest_rate)
    by_brood = {}
    for t, (year, row) in enumerate(counts.iterrows()):
        run = natural[t] + harvest[t]
        total += counted(row["natural"], natural[t], row["cv"]) + counted(
            row["run"], run, row["cv"]
        )
        total += record.ages.aged[t] @ np.log(shares[t])
        if row["harvest"] != 0:
            total += normal(special.logit(harvest[t] / run), mean_rate, np.exp(ln_sd_rate))
            total += counted(row["harvest"], harvest[t], row["harvest_cv"])
        for age, share in zip(ages, shares[t], strict=True):
            by_brood.setdefault(year - age, {})[age] = run * share
    lumps, recruits = iter(np.exp(x[unseen])), {}
    for brood_year, seen in sorted(by_brood.items()):
        is_seen = np.isin(ages, list(seen))
        parts, means = [seen[age] for age in ages[is_seen]], list(maturity[is_seen])
        if not is_seen.all():
            parts, means = [*parts, next(lumps)], [*means, maturity[~is_seen].sum()]
        total += on_log_ratios(np.array(parts), concentration * np.array(means))
        if brood_year in counts.index:
            recruits[brood_year] = sum(parts)
            total += counted(counts["recruits"][brood_year], sum(parts), counts["cv"][brood_year])
        else:
            usual = np.log(counts["natural"].add(counts["harvest"]).fillna(counts["run"])).mean()
            total += normal(np.log(sum(parts)), usual, priors.early_recruits)
    return total, natural / (1 - counts["hatchery_fraction"]), recruits


def curve(record, terms, spawners, recruits, effects, priors):
    """Return the log density of the curve's parameters, and of the recruits and juveniles about it."""
    ln_alpha, counts = terms["ln_alpha"], record.counts
    b = terms["beta"] * counts["escapement"].mean()
    expected = np.log(spawners) + ln_alpha - terms["beta"] * spawners
    errors = {year: np.log(fish) - expected[year] for year, fish in recruits.items()}
    if not effects:
        total = normal(ln_alpha, *priors.ln_alpha) + stats.halfnorm.logpdf(
            b, scale=priors.scaled_beta
        )
        total += np.log(-np.expm1(-b))  # The slope of softplus.
        phi, sigma = terms["phi"], terms["sigma"]
        return total + autoregression(list(errors.values()), phi, sigma, priors, priors.sigma)
    total = normal(ln_alpha, terms["mean_ln_alpha"], terms["sd_ln_alpha"])
    total += normal(np.log(b), terms["mean_ln_b"], terms["sd_ln_b"])
    if len(effects) == 1:
        return total + sum(
            normal(e, effects[0][year], terms["sigma"]) for year, e in errors.items()
        )
    fresh, sea = terms["sigma_fresh"] ** 2, terms["sigma_sea"] ** 2
    for year in effects[0].keys() & set(counts.index):
        juveniles = np.log(counts["juveniles"][year]) + terms["ln_marine_survival"] - expected[year]
        adults = errors.get(year, np.nan) - effects[1][year]
        misses = np.array([juveniles, adults]) - effects[0][year]
        covariance = fresh + np.diag([np.log1p(counts["juvenile_cv"][year] ** 2), sea])
        if (known := ~np.isnan(misses)).any():
            total += stats.multivariate_normal.logpdf(
                misses[known], cov=covariance[known][:, known]
            )
    return total
