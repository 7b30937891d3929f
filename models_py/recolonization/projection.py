"""One candidate's parameters, and its projection with exact slopes, for many parameter sets at once."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from models_py.interface import Array
from models_py.recolonization.options import Options
from models_py.recolonization.river import River

FEWEST_FISH = 1e-9


class Effects(NamedTuple):
    year: bool
    dispersal: bool
    flow: bool

    @property
    def label(self) -> str:
        return ", ".join(name for name, is_on in self._asdict().items() if is_on) or "none"


@dataclass(frozen=True)
class Trajectories:
    spawners: Array
    """Set by year by population."""
    survivors: Array
    """Each population's own returns after harvest, before they stray."""
    moves: Array
    """Set by home by destination: the share of survivors that spawn there."""
    slopes: Array | None
    """Of spawners, along each parameter."""


class Projection:
    """Parameters are scaled to be of order one: 1 / K by the largest count, q by the flow's spread."""

    def __init__(self, river: River, effects: Effects, options: Options) -> None:
        self.river, self.effects, self.options = river, effects, options
        n = len(river.names)
        varying = (
            np.setdiff1d(river.count_year, np.flatnonzero(river.parent < 0))
            if effects.year
            else np.array([], int)
        )
        n_years = max(len(varying) - 1, 0)
        self.year_basis = np.zeros((len(river.years), n_years))
        if n_years:
            self.year_basis[varying] = np.vstack([np.eye(n_years), -np.ones(n_years)])
        self.flow_unit = 1.0 if river.flow is None else float(river.flow.std())
        self.push = (
            np.outer(
                0 * river.years if river.flow is None else river.flow, np.where(river.above, -1, 1)
            )
            / self.flow_unit
        )
        blocks = {
            "initial": (
                river.n_lines * n,
                0,
                np.tile(np.log(2 * np.maximum(river.largest, 1)), river.n_lines),
            ),
            "ln_alpha": (n, *np.log(options.alpha_range)),
            "crowding": (n, 0, 50),
            "year": (n_years, -10, 10),
            "flow": (int(effects.flow), -5, 5),
            "straying": (int(effects.dispersal), 0, 1),
            "decay": (int(effects.dispersal), 0, 1),
            "ln_attraction": ((n - 1) * effects.dispersal, -10, 10),
        }
        ends = np.cumsum([0, *(size for size, _, _ in blocks.values())])
        self.at = {
            name: slice(a, b) for name, a, b in zip(blocks, ends[:-1], ends[1:], strict=True)
        }
        self.lower = np.concatenate(
            [np.broadcast_to(low, size) for size, low, _ in blocks.values()]
        ).astype(float)
        self.upper = np.concatenate(
            [np.broadcast_to(high, size) for size, _, high in blocks.values()]
        ).astype(float)

    @property
    def n_parameters(self) -> int:
        """With sigma."""
        return len(self.lower) + 1

    def _moves(self, x: Array) -> tuple[Array, Array]:
        """Where fish go (eq. 2), and its slopes along straying, decay and attraction."""
        n, options = len(self.river.names), self.options
        if not self.effects.dispersal:
            return np.broadcast_to(np.eye(n), (len(x), n, n)), np.empty((len(x), n, n, 0))
        straying = options.max_straying * x[:, self.at["straying"], None]
        distance = options.max_distance_decay * self.river.distances
        attraction = np.pad(x[:, self.at["ln_attraction"]], ((0, 0), (1, 0)))
        p = special.softmax(
            attraction[:, None, :] - x[:, self.at["decay"], None] * distance, axis=2
        )
        along_decay = straying * p * ((p * distance).sum(axis=2, keepdims=True) - distance)
        along_attraction = (straying * p)[..., None] * (np.eye(n) - p[:, :, None, :])[..., 1:]
        along = np.stack([options.max_straying * (p - np.eye(n)), along_decay], axis=3)
        return (1 - straying) * np.eye(n) + straying * p, np.concatenate(
            [along, along_attraction], axis=3
        )

    def project(self, x: Array, *, with_slopes: bool = False) -> Trajectories:
        river, at = self.river, self.at
        n, each = len(river.names), np.arange(len(river.names))
        moves, along_moves = self._moves(x)
        initial = np.exp(x[:, at["initial"]]).reshape(len(x), -1, n)
        crowding = x[:, at["crowding"]] / river.largest
        log_rate = (
            x[:, None, at["ln_alpha"]]
            + (x[:, at["year"]] @ self.year_basis.T + np.log(river.survival))[..., None]
        )
        log_rate = log_rate + x[:, at["flow"]].sum(axis=1)[:, None, None] * self.push
        spawners, survivors = np.empty((2, len(x), len(river.years), n))
        slopes = np.empty((*spawners.shape, x.shape[1])) if with_slopes else None
        for t, parent in enumerate(river.parent):
            parents = initial[:, -1 - parent] if parent < 0 else spawners[:, parent]
            fish = survivors[:, t] = parents * np.exp(
                np.minimum(log_rate[:, t] - crowding * parents, 25)
            )
            spawners[:, t] = np.maximum((fish[:, None] @ moves)[:, 0], FEWEST_FISH)
            if slopes is None:
                continue
            feedback = 1 / parents - crowding
            if parent < 0:
                logs = np.zeros((len(x), n, x.shape[1]))
                logs[:, each, (-1 - parent) * n + each] = feedback * parents
            else:
                logs = feedback[..., None] * slopes[:, parent]
            logs[:, each, at["ln_alpha"].start + each] += 1
            logs[:, each, at["crowding"].start + each] -= parents / river.largest
            logs[..., at["year"]] += self.year_basis[t]
            logs[..., at["flow"]] += self.push[t][:, None]
            slopes[:, t] = (moves * fish[..., None]).transpose(0, 2, 1) @ logs
            if self.effects.dispersal:
                slopes[:, t, :, at["straying"].start :] += np.einsum(
                    "bi,bijk->bjk", fish, along_moves
                )
        return Trajectories(spawners, survivors, moves, slopes)

    def log_counts(self, x: Array, *, with_slopes: bool = False) -> tuple[Array, Array]:
        """The log of each count as predicted, and its slopes if asked for."""
        river, paths = self.river, self.project(x, with_slopes=with_slopes)
        fish = (paths.spawners[:, river.count_year] * river.count_of).sum(axis=2)
        if paths.slopes is None:
            return np.log(fish), np.empty(0)
        picks = np.zeros((len(river.counts), *paths.spawners.shape[1:]))
        picks[np.arange(len(picks)), river.count_year] = river.count_of
        slopes = picks.reshape(len(picks), -1) @ paths.slopes.reshape(len(x), -1, x.shape[1])
        return np.log(fish), slopes / fish[..., None]

    def adopt(self, other: "Projection", x: Array) -> Array:
        """Another candidate's parameters as these. Effects that it lacks are zero."""
        own = np.zeros((len(x), len(self.lower)))
        for name, place in self.at.items():
            if place.stop - place.start == (theirs := x[:, other.at[name]]).shape[1]:
                own[:, place] = theirs
        return own
