"""Analyses one stock, from its counts of spawners, juveniles and adults."""

from itertools import permutations

import numpy as np
import pandas as pd

from models_py.effects import (
    RANDOM_STREAM,
    judge_effects,
    report_effects,
    summarise_effect_verdicts,
)
from models_py.interface import (
    Array,
    Skipped,
    check_arguments,
    count_brood_lines,
    look_up_covariate,
    require_columns,
    require_one_row,
    with_defaults,
)
from models_py.life_stage.options import Options
from models_py.life_stage.selection import select_covariates
from models_py.life_stage.simulation import Driver, simulate_recruitment
from models_py.life_stage.stages import Stage, StageName, report_stage
from models_py.life_stage.variation import SOURCES, UNDETERMINED, report_variation
from models_py.result import Result
from models_py.statistics import correlate, varies
from models_py.statistics.chance import Form, Question, ResponseSeries
from models_py.wording import (
    format_count,
    format_years,
    get_stock_name,
    join_sentences,
    join_with_and,
)

MASKING_P = 0.05
_SEVERAL_AGES = {"chinook", "sockeye", "chum", "steelhead"}


def fit(
    data: pd.DataFrame, covariates: pd.DataFrame | None = None, options: Options | None = None
) -> Result:
    """Fit one stock's freshwater and marine stages, and find what moves its adult numbers.

    Args:
        data: One row per brood year. It needs `brood_year`, `spawners`, `juveniles` and `adults`.
            Optional: `unmarked_juveniles`, which then stand for the juveniles at sea;
            `adults_before_harvest`, which stand for the adults if enough broods have them;
            `has_ages`, true if adults were assigned to broods by age; `stock`; and `species`.
        covariates: One row per covariate and brood year, with the columns `covariate`, `brood_year`
            and `value`.
        options: The model's `Options`. None gives the defaults.

    Returns:
        Candidates for each stage's abundance model and covariates, a simulation of each driver's
        effect on adults, and verdicts on the covariates and on the main source of variation. If
        only one stage can be fitted, the stages are not compared.

    Raises:
        Skipped: Neither stage has enough broods whose counts vary.
        ValueError: A required column is missing, a brood year is repeated, a count is infinite, or
            a covariate value is repeated or infinite.
    """
    check_arguments(covariates, options)
    options, result = options or Options(), Result()
    require_columns(data, "brood_year", "spawners", "juveniles", "adults")
    require_one_row(data, "brood_year")
    data = with_defaults(
        data,
        unmarked_juveniles=data["juveniles"],
        adults_before_harvest=np.nan,
        species="",
        has_ages=False,
        hatchery_adults_left_out=0,
    )
    data = data[~data["brood_year"].isin(options.exclude_brood_years)].sort_values("brood_year")
    _warn_of_ages(data, options, result)
    if n_broods := int((data["hatchery_adults_left_out"].astype(float) > 0).sum()):
        result.warn(
            f"Hatchery adults are left out of the spawners of {format_count(n_broods, 'brood')}. If "
            "they spawned in the stream, set `hatchery_parents = true`."
        )
    adults = _choose_adults_column(data, options, result)
    stages: list[tuple[Stage, dict[str, Array]]] = []
    for name, columns, names in (
        (StageName.FRESHWATER, ["spawners", "juveniles"], options.freshwater_covariates),
        (StageName.MARINE, ["unmarked_juveniles", adults], options.marine_covariates),
    ):
        if stage := _build_stage(name, data[["brood_year", *columns]], options, result):
            report_stage(result, stage, has_lines=count_brood_lines(data) > 1)
            stages.append(
                (
                    stage,
                    {
                        n: _read_covariate(
                            n, stage, covariates=covariates, options=options, result=result
                        )
                        for n in names
                    },
                )
            )
    if not stages:
        raise Skipped(" ".join(result.warnings))
    questions = [
        (stage.response_name, _build_question(stage, values, count_brood_lines(data), options))
        for stage, values in stages
    ]
    effects = judge_effects(questions, options.random(RANDOM_STREAM))
    chosen = [select_covariates(result, stage, values, options) for stage, values in stages]
    lead = f"Only the {stages[0][0].name} stage could be fitted, so the stages cannot be compared."
    if len(stages) == 2:
        stage_names = {stage.response_name: stage.name for stage, _ in stages}
        supported = {Driver(stage_names[e.response], e.covariate) for e in effects if e.claim}
        simulate_recruitment(
            result, freshwater=chosen[0], marine=chosen[1], supported=supported, options=options
        )
        lead = report_variation(result.about(), stages[0][0], stages[1][0], options)
    headline = [
        f"{get_stock_name(data)}:" * ("stock" in data),
        lead,
        report_effects(result.about(), options.covariate_names(), effects),
    ]
    if stages[-1][0].is_marine and adults == "adults":
        headline.append("Harvest is not known, so any fishing counts as death at sea.")
    result.about().finding(join_sentences(headline))
    return result


def summarise_stocks(verdicts: pd.DataFrame) -> str:
    """Return the headline for several stocks: which stage matters most, and each covariate's support."""
    n_stocks = verdicts["fit_id"].nunique()
    leading = verdicts.loc[verdicts["subject"] == "variation", "verdict"].value_counts()
    tally = [
        f"{SOURCES[source]} in {count:,}" for source, count in leading.items() if source in SOURCES
    ]
    unknown = n_stocks - leading.drop(UNDETERMINED, errors="ignore").sum()
    return join_sentences(
        [
            f"{format_count(n_stocks, 'stock')} fitted.",
            f"Adult numbers move most with {join_with_and(tally)}." * bool(tally),
            f"For {unknown:,} the data cannot tell which stage matters most." * bool(unknown),
            summarise_effect_verdicts(verdicts),
        ]
    )


def _choose_adults_column(data: pd.DataFrame, options: Options, result: Result) -> str:
    """Return "adults_before_harvest" if at least `min_broods` broods have it, and otherwise "adults".

    A mix of runs and escapements would look like a trend. Warns in `result` if only some broods
    have it.
    """
    at_sea = data.dropna(subset=["unmarked_juveniles", "adults"])
    known = at_sea["adults_before_harvest"].notna()
    if known.sum() >= options.min_broods:
        if not known.all():
            years = format_years(at_sea.loc[~known, "brood_year"])
            result.warn(f"The marine stage leaves out broods whose harvest is unknown: {years}.")
        return "adults_before_harvest"
    if known.any():
        result.warn(
            f"Harvest is known for only {format_count(known.sum(), 'brood')}, so the marine stage "
            "takes the adults that reached the weir."
        )
    return "adults"


def _build_question(
    stage: Stage, values: dict[str, Array], step: int, options: Options
) -> Question:
    """Return the question that tests against chance every form that the selection may try.

    Correlated covariates can mask each other's effects, so each is also tested beside the other.
    """
    forms = [Form(name, is_curved) for name in values for is_curved in (False, True)]
    for a, b in permutations(values, 2):
        if correlate(values[a], values[b])[1] < MASKING_P:
            forms.append(Form(a, beside=b))
        if {(a, b), (b, a)} & set(options.interactions):
            forms.append(Form(a, beside=b, interacts=True))
    series = ResponseSeries(
        years=stage.years,
        values=stage.response,
        baseline=stage.fit.design,
        covariates=values,
        step=step,
    )
    return Question([series], forms)


def _warn_of_ages(data: pd.DataFrame, options: Options, result: Result) -> None:
    """Warn if adults cannot be assigned to broods, or if `adult_lag` is unused or unsuitable."""
    species = next(iter(data["species"]), "")
    if data["has_ages"].any():
        if options.adult_lag not in (None, 2 if str(species).lower() == "pink" else None):
            result.warn(
                "Adults were assigned to broods by the stock's ages, so adult_lag was not used."
            )
    elif options.adult_lag is None and data["adults"].isna().all():
        result.warn("Adults cannot be assigned to broods: load the stock's ages, or set adult_lag.")
    elif options.adult_lag and species in _SEVERAL_AGES:
        result.warn(
            f"All adults are taken as age {options.adult_lag}, though {species} return at "
            "several. Load their ages."
        )


def _build_stage(
    name: StageName, census: pd.DataFrame, options: Options, result: Result
) -> Stage | None:
    """Return a stage from its broods with counts above zero, or None if it cannot be fitted.

    The columns of `census` are the brood year, the fish entering and the fish leaving. Warns in
    `result` of broods with a zero, and of why there is no stage: too few broods, or constant
    counts. Raises ValueError for an infinite count.
    """
    years, entering, leaving = census.dropna().to_numpy(float).T
    stage = Stage(name, years.astype(int), entering, leaving)
    if np.isinf(entering + leaving).any():
        raise ValueError(f"A count in the {name} stage is infinite.")
    positive = (entering > 0) & (leaving > 0)
    if not positive.all():
        result.warn(
            f"The {name} stage leaves out broods with a count of zero: {format_years(years[~positive])}."
        )
    stage = stage.subset(positive)
    if len(stage.years) < options.min_broods:
        result.warn(
            f"The {name} stage has {format_count(len(stage.years), 'brood')}, and "
            f"min_broods is {options.min_broods}."
        )
    elif not (varies(stage.entering) and varies(stage.response)):
        result.warn(f"The {name} stage's counts are the same in every brood.")
    else:
        return stage
    return None


def _read_covariate(
    name: str, stage: Stage, covariates: pd.DataFrame | None, options: Options, result: Result
) -> Array:
    """Return a covariate's values for the stage's broods, with NaN where unknown.

    At sea, the built-in `year` is the year of emigration. Warns in `result` if a marine covariate
    was observed before the juveniles went to sea.
    """
    values = look_up_covariate(covariates, name, stage.years)
    if name == "year" and np.array_equal(values, stage.years):
        return values + options.juvenile_lag * stage.is_marine
    if stage.is_marine and covariates is not None and "year" in covariates:
        rows = covariates[covariates["covariate"] == name]
        if (rows["year"] < rows["brood_year"] + options.juvenile_lag).any():
            result.warn(f"{name} is from before the juveniles went to sea. Check its `lag`.")
    return values
