"""Adds a fitted candidate's estimates and trajectories to the results tables."""

import numpy as np

from models_py.interface import Array
from models_py.recolonization.projection import Trajectories
from models_py.recolonization.search import Optimum
from models_py.recolonization.state_space import Draws
from models_py.result import Columns, Rows
from models_py.statistics import central_interval

ON_A_BOUND, UNLIMITED = "on a bound", "no sign of a limit"
NO_STRAYS = "arbitrary, since the fit has no strays"


def summarise_refits(values: Array) -> Columns:
    """Return the first row as `estimate`, with an interval from any further rows of bootstrap refits."""
    return {"estimate": values[0], **(central_interval(values[1:]) if len(values) > 1 else {})}


def arrivals(paths: Trajectories, routes: Array) -> Array:
    """Return the spawners that came by these routes, as parameter set by year by destination.

    `routes` is home by destination, with 1 for each route that counts.
    """
    return paths.survivors @ (paths.moves * routes)


def _bound_flags(optimum: Optimum) -> Array:
    """Return a flag for each parameter that lies on a bound, and None for the others."""
    model = optimum.projection
    is_bound = np.minimum(optimum.x - model.lower, model.upper - optimum.x) < 1e-4
    return np.where(is_bound, ON_A_BOUND, None)  # type: ignore[call-overload]


def report_estimates(rows: Rows, optimum: Optimum, refits: Array) -> None:
    """Add a candidate's parameters and stray shares, with intervals from any bootstrap `refits`."""
    model, x = optimum.projection, np.vstack([optimum.x, refits])
    river, at, options = model.river, model.at, model.options
    flags = _bound_flags(optimum)
    each, n = rows.about(stock=river.names, species=river.species), len(river.names)
    each.estimate(
        "alpha", **summarise_refits(np.exp(x[:, at["ln_alpha"]])), flag=flags[at["ln_alpha"]]
    )
    crowding = x[:, at["crowding"]]
    with np.errstate(divide="ignore"):
        capacity = summarise_refits(river.largest / np.where(crowding < 1e-4, 0, crowding))
    highest = capacity["upper" if len(refits) else "estimate"]
    open_ended = ~np.isfinite(highest) | (crowding[0] < 0.1)
    limits = np.where(
        crowding[0] < 1e-4,
        UNLIMITED,
        np.where(open_ended, "not limited by the data", flags[at["crowding"]]),
    )
    each.estimate("capacity", **capacity, flag=limits)
    each.estimate(
        "inverse_capacity", **summarise_refits(crowding / river.largest), flag=flags[at["crowding"]]
    )
    for t in np.flatnonzero(river.parent < 0):
        line = slice(n * (-1 - river.parent[t]), n * -river.parent[t])
        term = "initial_size" + f"_{river.years[t] - options.generation}" * (river.n_lines > 1)
        each.estimate(term, **summarise_refits(np.exp(x[:, line])), flag=flags[line])
    rows.estimate("sigma", np.sqrt(optimum.squares / len(river.counts)))
    for term, block, unit in (
        ("straying", "straying", options.max_straying),
        ("distance_decay", "decay", options.max_distance_decay),
    ):
        rows.estimate(term, **summarise_refits(unit * x[:, at[block]]), flag=flags[at[block]])
    if model.effects.dispersal:
        attraction = np.exp(np.pad(x[:, at["ln_attraction"]], ((0, 0), (1, 0))))
        each.estimate(
            "attractiveness",
            **summarise_refits(attraction),
            flag=["fixed", *flags[at["ln_attraction"]]],
        )
        paths = model.project(x)
        strays = arrivals(paths, 1 - np.eye(n)).sum(axis=1)
        each.estimate("stray_share", **summarise_refits(strays / paths.spawners.sum(axis=1)))
        each.estimate(
            "share_of_all_strays",
            **summarise_refits(strays / np.maximum(strays.sum(axis=1, keepdims=True), 1e-300)),
        )


def report_flow(
    rows: Rows, optimum: Optimum, refits: Array, posterior: Draws | None, *, with_curves: bool
) -> None:
    """Add the effect per unit of flow and, if `with_curves`, its curve on each side of the barrier.

    There is an interval only with bootstrap `refits`. The bootstrap has no process error, so the
    interval also spans that of any `posterior` from the state-space model.
    """
    model, at = optimum.projection, optimum.projection.at["flow"].start
    effect = summarise_refits(np.vstack([optimum.x, refits])[:, at])
    if len(refits) and posterior:
        other = central_interval(posterior.flow_effect)
        effect["lower"] = min(effect["lower"], other["lower"])
        effect["upper"] = max(effect["upper"], other["upper"])
    effect = {name: value / model.flow_unit for name, value in effect.items()}
    rows.estimate("flow_effect", **effect, flag=_bound_flags(optimum)[at])
    if not with_curves or model.river.flow is None:
        return
    flows = np.linspace(model.river.flow.min(), model.river.flow.max(), 30)
    for side, sign in (("below", 1), ("above", -1)):
        curve = {name: np.exp(sign * value * flows) for name, value in effect.items()}
        if "lower" in curve:
            curve["lower"], curve["upper"] = np.sort([curve["lower"], curve["upper"]], axis=0)
        rows.add(
            "curves", quantity=f"flow_multiplier_{side}", x_name="flow_anomaly", x=flows, **curve
        )


def report_straying_matrix(rows: Rows, optimum: Optimum, refits: Array) -> None:
    """Add the paper's p[i, j]: the share of each population's strays that go to each destination.

    A row's `stock` is the strays' home, and its `region` is their destination. The shares are
    flagged as arbitrary if the fit has no strays.
    """
    model, x = optimum.projection, np.vstack([optimum.x, refits])
    names, probabilities = model.river.names, model.stray_probabilities(x)
    has_strays = optimum.x[model.at["straying"]][0] >= 1e-4
    for i, home in enumerate(names):
        rows.about(stock=home, species=model.river.species, region=names).estimate(
            "stray_probability",
            **summarise_refits(probabilities[:, i]),
            flag=None if has_strays else NO_STRAYS,
        )


def report_series(rows: Rows, optimum: Optimum, refits: Array) -> None:
    """Add the fitted spawners and recruits per spawner, and any strays and year effects."""
    model, x = optimum.projection, np.vstack([optimum.x, refits])
    river, paths = model.river, model.project(x)
    rows, observed = rows.about(year=river.years), river.observed.reindex(river.years)
    groups = {name: [name] for name in river.names} | river.totals
    for stock, members in groups.items():
        if set(members) <= set(river.names):
            fish = paths.spawners @ np.isin(river.names, members)
            rows.add(
                "series",
                stock=stock,
                species=river.species,
                quantity="spawners",
                observed=observed.get(stock),
                **summarise_refits(fish),
            )
    initial = np.exp(x[:, model.at["initial"]]).reshape(len(x), -1, len(river.names))
    parents = np.stack(
        [initial[:, -1 - p] if p < 0 else paths.spawners[:, p] for p in river.parent], axis=1
    )
    rates = paths.survivors / river.survival[:, None] / parents
    for j, stock in enumerate(river.names):
        rows.add(
            "series",
            stock=stock,
            species=river.species,
            quantity="fitted_recruits_per_spawner",
            year=river.years - model.options.generation,
            **summarise_refits(rates[..., j]),
        )
    if model.effects.dispersal:
        crossing = arrivals(paths, np.outer(~river.above, river.above)).sum(axis=2)
        rows.add("series", quantity="strays_across_barrier", **summarise_refits(crossing))
    if model.effects.year:
        rows.add(
            "series",
            quantity="year_effect",
            **summarise_refits(np.exp(x[:, model.at["year"]] @ model.year_basis.T)),
        )
