"""Fits several stocks together, and says how their variation divides between fresh water and the sea."""

import re

import numpy as np
import pandas as pd

from models_py.interface import Array, Skipped, Spread
from models_py.result import Result, Rows
from models_py.state_space.assessment import assess_stock
from models_py.state_space.draws import read_stock, summarise_term
from models_py.state_space.options import Options
from models_py.state_space.posterior import Posterior
from models_py.state_space.record import Record, build_record, split_lines
from models_py.state_space.report import report_fish, report_terms, warn_of_sampling
from models_py.state_space.sampling import sample
from models_py.statistics import summarise_draws
from models_py.stock_recruit.analysis import tally_statuses
from models_py.wording import (
    format_count,
    format_number,
    format_percent,
    join_sentences,
    join_with_and,
)

MIN_JUVENILE_COUNTS = 10
"""With fewer, no verdict is given on where the variation arises."""


def fit_pool(data: pd.DataFrame, options: Options, spread: Spread) -> Result:
    """Fit the pooled model. Raise Skipped unless there are two usable stocks, all of one species."""
    if len(species := sorted(data["species"].unique())) > 1:
        raise Skipped(f"It would pool {join_with_and(species)}. Choose one with `species`.")
    notes: dict[str, list[str]] = {}
    records = _build_records(data, options, notes)
    positions, convergence = sample(records, options, spread)
    posterior, result = Posterior(records, options), Result()
    if options.juvenile_stage and posterior.n_stages < 2:
        result.warn(
            f"No brood has a count of {options.juvenile_stage}, so the sea is not told apart."
        )
    shared = posterior.shared_terms(positions)
    rows = result.candidate(
        "state_space",
        {"form": "state_space", "pooled": True, "stages": posterior.n_stages},
        comparison="state_space",
        selected=True,
        converged=convergence.converged,
        message=convergence.problem,
        n_observations=sum(len(record.years) for record in records),
    )
    report_terms(rows, shared, options)
    _report_year_effects(rows, posterior, positions)
    convergence.report(rows)
    warn_of_sampling(result, convergence, shared)
    names = [record.stock for record in records]
    for k, record in enumerate(records):
        own, stock = Result(), read_stock(posterior, positions, k)
        labels = {"stock": record.stock, "species": record.species, "brood_line": record.line}
        # Of a pink stock's two lines, the one counted last is selected.
        stock_rows = own.about(
            **{**rows.labels, **labels, "selected": names.index(record.stock) == k}
        )
        report_terms(stock_rows, posterior.stock_terms(positions, k), options)
        report_fish(stock_rows, stock, options)
        subject = (
            f"The {record.line} line of {record.stock}"
            if names.count(record.stock) > 1
            else record.stock
        )
        stock_rows.verdict("stock", None, assess_stock(stock_rows, stock, options, subject))
        _gather(own, record.stock, notes)
        result.extend(own)
    for text, stocks in notes.items():
        others = f" and {format_count(len(stocks) - 1, 'other')}" * (len(stocks) > 1)
        result.warn(f"{join_with_and(stocks) if len(stocks) < 5 else stocks[0] + others}: {text}")
    rows.finding(_write_headline(rows, posterior, shared))
    return result


def _gather(result: Result, stock: str, notes: dict[str, list[str]]) -> None:
    """Move a stock's warnings into `notes`, which lists the stocks that have each.

    Counts of years are dropped, so that stocks with the same default share one warning.
    """
    while result.warnings:
        stocks = notes.setdefault(re.sub(r" in \d+ years?\b", "", result.warnings.pop(0)), [])
        stocks += [stock] * (stock not in stocks)


def _build_records(
    data: pd.DataFrame, options: Options, notes: dict[str, list[str]]
) -> list[Record]:
    """Return the usable records, and add their warnings to `notes`. Raise Skipped if there are too few."""
    records, reason = [], ""
    for stock, rows in data.groupby("stock"):
        for line in split_lines(rows):
            own = Result()
            try:
                records.append(build_record(line, options, own, min_broods=1))
            except Skipped as why:
                own.warn(f"Left out. {why}")
                reason = f" {stock}: {why}"
            _gather(own, str(stock), notes)
    if len({record.stock for record in records}) < 2:
        raise Skipped(f"A pooled fit needs two usable stocks.{reason}")
    if (n_broods := sum(record.is_brood_seen.sum() for record in records)) < 2 * options.min_broods:
        raise Skipped(
            f"The stocks have {n_broods} counted broods in all, and twice min_broods are needed."
        )
    return records


def _report_year_effects(rows: Rows, posterior: Posterior, positions: Array) -> None:
    """Add each stage's year effects, and with two stages the marine survival, by brood year."""
    years, effects = posterior.effect_years, posterior.year_effects(positions)
    for suffix, draws in zip(posterior.suffixes, effects, strict=True):
        rows.add("series", quantity=f"year_effect{suffix}", year=years, **summarise_draws(draws))
    if posterior.n_stages == 2:
        survival = np.exp(
            posterior.shared_terms(positions)["ln_marine_survival"][:, None] + effects[1]
        )
        rows.add("series", quantity="marine_survival", year=years, **summarise_draws(survival))


def _write_headline(rows: Rows, posterior: Posterior, shared: dict[str, Array]) -> str:
    """Return the pool's headline, and add the verdict on where its variation arises."""
    n_stocks = len({record.stock for record in posterior.records})
    if not rows.labels["converged"]:
        return (
            f"The pooled fit of {n_stocks} stocks has not converged, so none has a status or goals."
        )
    typical = summarise_draws(np.exp(shared["mean_ln_alpha"]))
    estimate, lower, upper = (
        format_number(typical[end], 2) for end in ("estimate", "lower", "upper")
    )
    return join_sentences(
        [
            tally_statuses(rows.result["verdicts"], n_stocks),
            f"At low numbers, a typical stock has {estimate} recruits per spawner (95% interval {lower} to "
            f"{upper}).",
            _report_stages(rows, posterior, shared) if posterior.n_stages == 2 else "",
        ]
    )


def _report_stages(rows: Rows, posterior: Posterior, shared: dict[str, Array]) -> str:
    """Add the sea's share of the variance about the curves with its verdict, and return that sentence."""
    fresh, sea = (
        shared[f"sigma{x}"] ** 2 + shared[f"sigma_year{x}"] ** 2 / (1 - shared[f"phi_year{x}"] ** 2)
        for x in posterior.suffixes
    )
    share = summarise_term(sea / (fresh + sea))
    rows.estimate("sea_share", **share)
    n_counts = sum(record.counts["juveniles"].count() for record in posterior.records)
    verdict, lead = (
        "undetermined",
        "The data cannot tell whether recruits vary more at sea or in fresh water",
    )
    if n_counts >= MIN_JUVENILE_COUNTS and share["lower"] > 0.5:
        verdict, lead = (
            "marine",
            "Most of the variation about the curves arises after the juveniles are counted",
        )
    elif n_counts >= MIN_JUVENILE_COUNTS and share["upper"] < 0.5:
        verdict, lead = "freshwater", "Most of the variation about the curves arises in fresh water"
    estimate, lower, upper = (format_percent(share[end]) for end in ("estimate", "lower", "upper"))
    detail = f"{lead}: the sea's share is {estimate} (95% interval {lower} to {upper})."
    rows.verdict("variation", verdict, detail)
    return detail
