"""Fits one stock, or each line of pink salmon, and writes its headline."""

import pandas as pd

from models_py.interface import Map, Skipped, Spread, check_arguments
from models_py.result import Result
from models_py.state_space.assessment import assess_stock
from models_py.state_space.counts import tidy_rows
from models_py.state_space.draws import read_stock
from models_py.state_space.options import Options
from models_py.state_space.pooled import fit_pool
from models_py.state_space.posterior import Posterior
from models_py.state_space.record import Record, build_record, split_lines
from models_py.state_space.report import report_fish, report_terms, warn_of_sampling
from models_py.state_space.sampling import sample
from models_py.stock_recruit import analysis as stock_recruit
from models_py.wording import format_count, get_stock_name, join_sentences


def fit(
    data: pd.DataFrame,
    covariates: pd.DataFrame | None = None,
    options: Options | None = None,
    spread: Map = map,
) -> Result:
    """Fit the state-space model to one stock, or with `pooled` to several, and give goals and status.

    Args:
        data: One row per return year and age. It needs `year`, `escapement` and `harvest`, which may
            be blank, and except for pink salmon `age` and `share`. Optional: `cv`, `harvest_cv` and
            `sample_size`; `hatchery_fraction`; `run`, where the harvest is not given; `recruits`, of
            the year's brood in a brood table; `juveniles` and `juvenile_cv`, in the year of their
            count; `goal_lower` and `goal_upper`; `stock`; `species`; and the flags `is_weir_count`,
            `is_from_brood_table`, `is_harvest_taken_as_natural` and `has_filled_origins`.
        covariates: Not used.
        options: The model's `Options`. None gives the defaults.
        spread: A function like `map`, which may run the chains on other cores.

    Returns:
        The parameters, reference points and goals, every year's fish with intervals, verdicts on status
        and trends, and the draws that `harvest_rules` takes. A fit that has not converged has no
        reference points, goals or status.

    Raises:
        Skipped: The stock has no ages, no harvest or too few broods, or has died out.
        ValueError: A required column is missing, a row is repeated, a figure is impossible, or there are
            several stocks without `pooled`.
    """
    check_arguments(covariates, options)
    options, data = options or Options(), tidy_rows(data)
    if data.empty:
        raise Skipped("There are no counts.")
    if options.pooled:
        return fit_pool(data, options, Spread(spread))
    if len(data[["stock", "species"]].drop_duplicates()) > 1:
        raise ValueError("The data has several stocks. Fit one at a time, or set `pooled=True`.")
    result, lines = Result(), split_lines(data)
    records = _build_records(lines, options, result)
    paragraphs, writers = [], []
    for record in records:
        positions, convergence = sample([record], options, Spread(spread))
        label = f"state_space {record.line}" if len(lines) > 1 else "state_space"
        rows = result.candidate(
            label,
            {"form": "state_space", "pooled": False, "ages": record.ages.ages.tolist()},
            comparison=label,
            selected=record is records[0],
            converged=convergence.converged,
            message=convergence.problem,
            n_observations=len(record.years),
            brood_line=record.line,
        )
        stock = read_stock(Posterior([record], options), positions, 0)
        report_terms(rows, stock.terms, options)
        report_fish(rows, stock, options)
        convergence.report(rows)
        warn_of_sampling(result, convergence, stock.terms)
        subject = get_stock_name(data)
        if len(lines) > 1:
            subject = f"The {record.line} line of {get_stock_name(data, 'the stock')}"
        paragraphs.append(assess_stock(rows, stock, options, subject))
        writers.append(rows)
    writers[0].finding("\n".join(paragraphs))
    return result


def _build_records(lines: list[pd.DataFrame], options: Options, result: Result) -> list[Record]:
    """Return the record of each line that can be fitted, and warn of any other. Raise Skipped if none can."""
    records, reasons = [], []
    for rows in lines:
        try:
            records.append(build_record(rows, options, result, min_broods=options.min_broods))
        except Skipped as why:
            reasons.append(why)
    if not records:
        raise reasons[0]
    for reason in reasons:
        result.warn(f"Only the {records[0].line} line was fitted. In the other: {reason}")
    return records


def summarise_stocks(verdicts: pd.DataFrame) -> str:
    """Return the headline for many stocks: how many have each status, and how many did not converge."""
    n_failed = verdicts.loc[verdicts["converged"].eq(False), "fit_id"].nunique()
    failed = f"The fits of {format_count(n_failed, 'stock')} did not converge." * bool(n_failed)
    return join_sentences([stock_recruit.summarise_stocks(verdicts), failed])
