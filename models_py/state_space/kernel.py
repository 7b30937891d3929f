"""The log posterior density and its gradient, compiled. tests/models_py/life_cycle_twin.py is its plain twin.

It is sampled by return year, where the data are: ln spawners, ln harvest, and each age's log ratio to the
commonest. A brood that an end of the record cuts has one more coordinate, the log of its unseen fish.
The Jacobian from log recruits, brood log ratios and logit U is 1, so the Dirichlet has no "minus one".

Time is in steps, which are two years for pink salmon. With A ages, age `a` of year `t` belongs to brood
`t - a + A - 1`. `posterior.py` builds the tables and names the coordinates.
"""

import math

import numpy as np

from models_py.compiled import compiled, inlined
from models_py.interface import Array

# The columns of `years`, which has a row per stock and year. A figure is a logarithm, and is followed by
# its precision, which is 0 where it is unknown.
ESCAPEMENT, HARVEST, RUN, RECRUITS, JUVENILES = 0, 2, 4, 6, 8
PARENTS, HARVEST_AT, EFFECT = 10, 11, 12
"""ln(all spawners / natural ones); the harvest's coordinate, or -1 if none; the year effect's number."""
# The columns of `stocks`, and of `scales`. In `scales`, the maturity's prior follows.
FIRST_ROW, N_YEARS, N_AGES, YOUNGEST, COMMONEST, START, N_STAGES, N_EFFECTS = range(8)
MEAN_SPAWNERS, MEAN_LOG_RUN, MATURITY_PRIOR = range(3)
# The rows of `priors`, each a location and a scale.
(
    P_LN_ALPHA,
    P_SCALED_BETA,
    P_PHI,
    P_SIGMA,
    P_CONCENTRATION,
    P_MEAN_RATE,
    P_SD_RATE,
    P_EARLY,
    P_SD_LN_ALPHA,
    P_MEAN_LN_B,
    P_SD_LN_B,
    P_SURVIVAL,
) = range(12)
# The first coordinates, of one stock alone or of a pool. A pool then has a block per stage.
CONCENTRATION, PHI, SIGMA, N_ALONE = range(4)
MEAN_LN_ALPHA, SD_LN_ALPHA, MEAN_LN_B, SD_LN_B, SURVIVAL, N_POOLED = range(1, 7)
STAGE_SIGMA, STAGE_PHI, STAGE_SIGMA_YEAR, STAGE_EFFECTS = range(4)
# The first coordinates of a stock. Then come its maturity, spawners, ages, unseen fish and harvests.
LEVEL, SCALED_BETA, MEAN_RATE, SD_RATE, MATURITY = range(5)


@compiled
def _digamma(x: float) -> float:
    total = 0.0
    while x < 6:
        total -= 1 / x
        x += 1
    r = 1 / (x * x)
    series = r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r * (1 / 240 - r / 132))))
    return total + math.log(x) - 0.5 / x - series


@compiled
def _sum(values: Array, first: int, last: int) -> float:
    """Return the sum of a slice. Loops are used throughout, since NumPy's operations compile slowly."""
    total = 0.0
    for i in range(first, last):
        total += values[i]
    return total


@inlined
def _prior(x: Array, gradient: Array, at: int, priors: Array, row: int) -> float:
    """Return a normal prior's log density at coordinate `at`, and add its gradient."""
    z = (x[at] - priors[row, 0]) / priors[row, 1]
    gradient[at] -= z / priors[row, 1]
    return -0.5 * z * z


@inlined
def _about_mean(value: float, x: Array, gradient: Array, mean_at: int) -> tuple[float, float]:
    """Return the normal log density of `value` and its slope, and add the gradient of the mean and SD.

    The mean is coordinate `mean_at`, and the log SD is the next.
    """
    inverse = math.exp(-x[mean_at + 1])
    z = (value - x[mean_at]) * inverse
    gradient[mean_at] += z * inverse
    gradient[mean_at + 1] += z * z - 1
    return -0.5 * z * z - x[mean_at + 1], -z * inverse


@compiled
def _ar1(errors: Array, slopes: Array, x: Array, gradient: Array, at: int, priors: Array) -> float:
    """Return the log density of a stationary AR(1) series with its priors, and add the gradients.

    Coordinate `at` is the logit of (phi + 1) / 2, and the next is ln sigma. `slopes` is that of `errors`.
    """
    half = 1 / (1 + math.exp(-x[at]))
    phi, precision = 2 * half - 1, math.exp(-2 * x[at + 1])
    stationary = 4 * half * (1 - half)
    squares, by_phi = stationary * errors[0] ** 2, phi * errors[0] ** 2
    slopes[0] -= precision * stationary * errors[0]
    for t in range(1, len(errors)):
        innovation = errors[t] - phi * errors[t - 1]
        squares += innovation * innovation
        by_phi += innovation * errors[t - 1]
        slopes[t] -= precision * innovation
        slopes[t - 1] += precision * innovation * phi
    a, b = priors[P_PHI, 0] + 0.5, priors[P_PHI, 1] + 0.5
    gradient[at] += precision * by_phi * stationary / 2 + a * (1 - half) - b * half
    gradient[at + 1] += precision * squares - len(errors)
    log_p = a * math.log(half) + b * math.log1p(-half) - len(errors) * x[at + 1]
    return log_p - 0.5 * precision * squares + _prior(x, gradient, at + 1, priors, P_SIGMA)


@compiled
def _two_stages(
    x: Array,
    gradient: Array,
    year: Array,
    fresh: float,
    total: float,
    has_recruits: bool,
    sea_at: int,
) -> tuple[float, float, float]:
    """Return one brood's log density with its true juveniles integrated out, and its two slopes.

    `fresh` is the counted ln juveniles, and `total` the ln recruits, each less its expected value.
    """
    at = N_POOLED + STAGE_SIGMA
    v_fresh, v_sea = math.exp(2 * x[at]), math.exp(2 * x[sea_at])
    log_p = by_fresh = by_total = by_v_fresh = weight = 0.0
    v_count = 1.0
    if year[JUVENILES + 1] > 0:
        v_count = v_fresh + 1 / year[JUVENILES + 1]
        weight = v_fresh / v_count
        log_p = -0.5 * (fresh * fresh / v_count + math.log(v_count))
        by_fresh, by_v_fresh = -fresh / v_count, 0.5 * (fresh * fresh / v_count - 1) / v_count
    if has_recruits:
        variance, left = v_sea + v_fresh * (1 - weight), total - weight * fresh
        log_p -= 0.5 * (left * left / variance + math.log(variance))
        by_total, by_variance = -left / variance, 0.5 * (left * left / variance - 1) / variance
        by_fresh -= weight * by_total
        by_v_fresh += by_variance * (1 - weight) ** 2
        if year[JUVENILES + 1] > 0:
            by_v_fresh -= by_total * fresh * (1 - weight) / v_count
        gradient[sea_at] += 2 * v_sea * by_variance
    gradient[at] += 2 * v_fresh * by_v_fresh
    return log_p, by_fresh, by_total


@compiled
def _recruitment(
    x: Array,
    gradient: Array,
    stock: Array,
    years: Array,
    mean_spawners: float,
    ln_recruits: Array,
    by_recruits: Array,
    effects: Array,
    by_effects: Array,
    priors: Array,
) -> float:
    """Return the log density of a stock's curve and of its broods about it, and add the gradients.

    `ln_recruits` starts with the first year's brood. `effects` are the centred year effects, by stage.
    """
    start, n_stages, n_broods = stock[START], stock[N_STAGES], len(ln_recruits)
    spawners_at, raw = start + MATURITY + stock[N_AGES] - 1, x[start + SCALED_BETA]
    if n_stages:
        b = slope_of_b = math.exp(raw)
    else:
        b, slope_of_b = max(raw, 0) + math.log1p(math.exp(-abs(raw))), 1 / (1 + math.exp(-raw))
    ln_alpha = x[start + LEVEL] + b
    n_used = len(years) if n_stages == 2 else n_broods
    sizes, expected, by_expected = np.zeros(n_used), np.zeros(n_used), np.zeros(n_used)
    for t in range(n_used):
        ln_parents = x[spawners_at + t] + years[t, PARENTS]
        sizes[t] = math.exp(ln_parents) / mean_spawners
        expected[t] = ln_parents + ln_alpha - b * sizes[t]
    log_p = 0.0
    if n_stages == 0:
        errors, by_errors = np.zeros(n_broods), np.zeros(n_broods)
        for t in range(n_broods):
            errors[t] = ln_recruits[t] - expected[t]
        log_p += _ar1(errors, by_errors, x, gradient, PHI, priors)
        for t in range(n_broods):
            by_recruits[t] += by_errors[t]
            by_expected[t] = -by_errors[t]
    for t in range(n_used if n_stages else 0):
        effect = int(years[t, EFFECT])
        if t >= n_broods and years[t, JUVENILES + 1] == 0:
            continue
        total = (ln_recruits[t] if t < n_broods else 0) - expected[t] - effects[0, effect]
        if n_stages == 1:
            at = N_POOLED + STAGE_SIGMA
            precision = math.exp(-2 * x[at])
            log_p -= 0.5 * precision * total * total + x[at]
            gradient[at] += precision * total * total - 1
            by_fresh, by_total = 0.0, -precision * total
        else:
            fresh = years[t, JUVENILES] + x[SURVIVAL] - expected[t] - effects[0, effect]
            sea_at = N_POOLED + STAGE_EFFECTS + stock[N_EFFECTS] + STAGE_SIGMA
            more, by_fresh, by_total = _two_stages(
                x, gradient, years[t], fresh, total - effects[1, effect], t < n_broods, sea_at
            )
            log_p += more
            gradient[SURVIVAL] += by_fresh
            by_effects[1, effect] -= by_total
        by_expected[t] = -by_fresh - by_total
        by_effects[0, effect] += by_expected[t]
        if t < n_broods:
            by_recruits[t] += by_total
    by_ln_alpha = by_b = 0.0
    for t in range(n_used):
        by_ln_alpha += by_expected[t]
        by_b -= by_expected[t] * sizes[t]
        gradient[spawners_at + t] += by_expected[t] * (1 - b * sizes[t])
    if n_stages:
        more, slope = _about_mean(ln_alpha, x, gradient, MEAN_LN_ALPHA)
        of_b, by_raw = _about_mean(raw, x, gradient, MEAN_LN_B)
    else:
        z, scale = (
            (ln_alpha - priors[P_LN_ALPHA, 0]) / priors[P_LN_ALPHA, 1],
            priors[P_SCALED_BETA, 1],
        )
        more, slope = -0.5 * z * z, -z / priors[P_LN_ALPHA, 1]
        of_b = math.log(slope_of_b) - 0.5 * (b / scale) ** 2
        by_raw = 1 - slope_of_b - slope_of_b * b / scale**2
    gradient[start + LEVEL] += by_ln_alpha + slope
    gradient[start + SCALED_BETA] += (by_ln_alpha + slope + by_b) * slope_of_b + by_raw
    return log_p + more + of_b


@compiled
def _one_stock(
    x: Array,
    gradient: Array,
    stock: Array,
    scales: Array,
    years: Array,
    aged: Array,
    effects: Array,
    by_effects: Array,
    priors: Array,
) -> float:
    """Return the log density of one stock's fish and of their counts, and add the gradient."""
    n_years, n_ages, commonest, start = len(years), stock[N_AGES], stock[COMMONEST], stock[START]
    n_ratios, n_broods = n_ages - 1, n_years + n_ages - 1
    spawners_at = start + MATURITY + n_ratios
    ages_at = spawners_at + n_years
    unseen_at = ages_at + n_years * n_ratios
    log_p = _prior(x, gradient, start + MEAN_RATE, priors, P_MEAN_RATE)
    log_p += _prior(x, gradient, start + SD_RATE, priors, P_SD_RATE)

    # Maturity. `alphas` are the Dirichlet's parameters.
    concentration, total = math.exp(x[CONCENTRATION]), 0.0
    maturity, alphas, by_alphas = np.zeros(n_ages), np.zeros(n_ages), np.zeros(n_ages)
    for a in range(n_ages):
        maturity[a] = 1.0 if a == commonest else math.exp(x[start + MATURITY + a - (a > commonest)])
        total += maturity[a]
    for a in range(n_ages):
        maturity[a] /= total
        alphas[a] = concentration * maturity[a]

    # Each year's run by age, its counts, and each brood's recruits.
    recruits, shares = np.zeros(n_broods), np.zeros((n_years, n_ages))
    runs, spawned, by_runs = np.zeros(n_years), np.zeros(n_years), np.zeros(n_years)
    for t in range(n_years):
        ln_run = ln_spawners = x[spawners_at + t]
        runs[t], spawned[t] = math.exp(ln_spawners), 1.0
        miss = years[t, ESCAPEMENT] - ln_spawners
        log_p -= 0.5 * years[t, ESCAPEMENT + 1] * miss * miss
        gradient[spawners_at + t] += years[t, ESCAPEMENT + 1] * miss
        at = int(years[t, HARVEST_AT])
        if at >= 0:
            run = runs[t] + math.exp(x[at])
            spawned[t], runs[t], ln_run = runs[t] / run, run, math.log(run)
            more, slope = _about_mean(x[at] - ln_spawners, x, gradient, start + MEAN_RATE)
            miss = years[t, HARVEST] - x[at]
            log_p += more - 0.5 * years[t, HARVEST + 1] * miss * miss
            gradient[at] += slope + years[t, HARVEST + 1] * miss
            gradient[spawners_at + t] -= slope
        miss = years[t, RUN] - ln_run
        log_p -= 0.5 * years[t, RUN + 1] * miss * miss
        by_runs[t] = years[t, RUN + 1] * miss
        total = shares[t, commonest] = 1.0
        for i in range(n_ratios):
            odds = shares[t, i + (i >= commonest)] = math.exp(x[ages_at + t * n_ratios + i])
            total += odds
        ln_total = math.log(total)
        for a in range(n_ages):
            ratio = 0.0 if a == commonest else x[ages_at + t * n_ratios + a - (a > commonest)]
            shares[t, a] /= total
            recruits[t - a + n_ratios] += runs[t] * shares[t, a]
            log_p += aged[t, a] * (ratio - ln_total)
            by_alphas[a] += ln_run + ratio - ln_total

    # The Dirichlet. The unseen ages of a cut brood count as one.
    for a in range(n_ages):
        log_p += alphas[a] * by_alphas[a] - n_years * math.lgamma(alphas[a])
        by_alphas[a] -= n_years * _digamma(alphas[a])
    for cut in range(2 * n_ratios):
        brood = cut if cut < n_ratios else n_years + cut - n_ratios
        first, last = (0, n_ratios - cut) if cut < n_ratios else (2 * n_ratios - cut, n_ages)
        alpha, ln_unseen = _sum(alphas, first, last), x[unseen_at + cut]
        recruits[brood] += math.exp(ln_unseen)
        log_p += alpha * ln_unseen - math.lgamma(alpha)
        gradient[unseen_at + cut] += alpha
        slope = ln_unseen - _digamma(alpha)
        for a in range(first, last):
            by_alphas[a] += slope
    ln_recruits, by_recruits = np.zeros(n_broods), np.zeros(n_broods)
    for brood in range(n_broods):
        ln_recruits[brood], by_recruits[brood] = math.log(recruits[brood]), -concentration
    total = _sum(ln_recruits, 0, n_broods)
    log_p += n_broods * math.lgamma(concentration) - concentration * total
    gradient[CONCENTRATION] += concentration * (n_broods * _digamma(concentration) - total)
    by_ln_maturity = np.zeros(n_ages)
    for a in range(n_ages):
        log_p += scales[MATURITY_PRIOR + a] * math.log(maturity[a])
        gradient[CONCENTRATION] += alphas[a] * by_alphas[a]
        by_ln_maturity[a] = alphas[a] * by_alphas[a] + scales[MATURITY_PRIOR + a]
    total = _sum(by_ln_maturity, 0, n_ages)
    for i in range(n_ratios):
        a = i + (i >= commonest)
        gradient[start + MATURITY + i] += by_ln_maturity[a] - maturity[a] * total

    # Broods from before the record have a prior, and the others the curve.
    n_early = stock[YOUNGEST] + n_ratios
    for brood in range(n_broods):
        if brood < n_early:
            miss, precision = scales[MEAN_LOG_RUN] - ln_recruits[brood], priors[P_EARLY, 1] ** -2
        else:
            year = years[brood - n_early]
            miss, precision = year[RECRUITS] - ln_recruits[brood], year[RECRUITS + 1]
        log_p -= 0.5 * precision * miss * miss
        by_recruits[brood] += precision * miss
    log_p += _recruitment(
        x,
        gradient,
        stock,
        years,
        scales[MEAN_SPAWNERS],
        ln_recruits[n_early:],
        by_recruits[n_early:],
        effects,
        by_effects,
        priors,
    )

    # Back from the recruits to the coordinates.
    for brood in range(n_broods):
        by_recruits[brood] /= recruits[brood]
    for cut in range(2 * n_ratios):
        brood = cut if cut < n_ratios else n_years + cut - n_ratios
        gradient[unseen_at + cut] += by_recruits[brood] * math.exp(x[unseen_at + cut])
    by_ln_shares = np.zeros(n_ages)
    for t in range(n_years):
        total = 0.0
        for a in range(n_ages):
            by_ln_fish = alphas[a] + by_recruits[t - a + n_ratios] * runs[t] * shares[t, a]
            by_runs[t] += by_ln_fish
            by_ln_shares[a] = by_ln_fish + aged[t, a]
            total += by_ln_shares[a]
        for i in range(n_ratios):
            a = i + (i >= commonest)
            gradient[ages_at + t * n_ratios + i] += by_ln_shares[a] - shares[t, a] * total
        gradient[spawners_at + t] += by_runs[t] * spawned[t]
        at = int(years[t, HARVEST_AT])
        if at >= 0:
            gradient[at] += by_runs[t] * (1 - spawned[t])
    return log_p


@compiled
def log_density(
    stocks: Array, scales: Array, years: Array, aged: Array, priors: Array, x: Array
) -> tuple[float, Array]:
    """Return the log posterior density at `x`, apart from a constant, and its gradient.

    `aged` has the fish of each age in each row of `years`.
    """
    gradient, n_stages, n_effects = np.zeros(len(x)), stocks[0, N_STAGES], stocks[0, N_EFFECTS]
    log_p = _prior(x, gradient, CONCENTRATION, priors, P_CONCENTRATION)
    effects, by_effects = np.zeros((n_stages, n_effects)), np.zeros((n_stages, n_effects))
    for stage in range(n_stages):
        at = N_POOLED + stage * (STAGE_EFFECTS + n_effects) + STAGE_EFFECTS
        mean = _sum(x, at, at + n_effects) / n_effects
        for t in range(n_effects):
            effects[stage, t] = x[at + t] - mean
    for k in range(len(stocks)):
        first, last = stocks[k, FIRST_ROW], stocks[k, FIRST_ROW] + stocks[k, N_YEARS]
        log_p += _one_stock(
            x,
            gradient,
            stocks[k],
            scales[k],
            years[first:last],
            aged[first:last],
            effects,
            by_effects,
            priors,
        )
    for stage in range(n_stages):
        block = N_POOLED + stage * (STAGE_EFFECTS + n_effects)
        at = block + STAGE_EFFECTS
        slopes = gradient[at : at + n_effects]
        mean = _sum(by_effects[stage], 0, n_effects) / n_effects
        for t in range(n_effects):
            slopes[t] += by_effects[stage, t] - mean
        log_p += _ar1(x[at : at + n_effects], slopes, x, gradient, block + STAGE_PHI, priors)
        log_p += _prior(x, gradient, block + STAGE_SIGMA, priors, P_SIGMA)
    if n_stages:
        log_p += _prior(x, gradient, MEAN_LN_ALPHA, priors, P_LN_ALPHA)
        log_p += _prior(x, gradient, SD_LN_ALPHA, priors, P_SD_LN_ALPHA)
        log_p += _prior(x, gradient, MEAN_LN_B, priors, P_MEAN_LN_B)
        log_p += _prior(x, gradient, SD_LN_B, priors, P_SD_LN_B)
        log_p += _prior(x, gradient, SURVIVAL, priors, P_SURVIVAL)
    return log_p, gradient
