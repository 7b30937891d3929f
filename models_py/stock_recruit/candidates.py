"""Fits each form of the curve to one set of broods, and chooses the one that sets the benchmarks."""

from dataclasses import dataclass

from models_py.result import Result, Rows
from models_py.statistics import Ranking, rank, report_residual_diagnostics
from models_py.stock_recruit.broods import SpawnerRecruitBroods
from models_py.stock_recruit.curve import Curve
from models_py.stock_recruit.forms import FORMS, fit_ricker
from models_py.stock_recruit.larkin import LarkinFit
from models_py.stock_recruit.options import Options
from models_py.stock_recruit.report import explain_missing_points, report_estimates, report_fit

MIN_BROODS_FOR_ALL_FORMS = 6
CLOSE_DELTA_AICC = 2


@dataclass(frozen=True)
class FormComparison:
    """The forms of the curve fitted to one set of broods, with their ranking by AICc."""

    broods: SpawnerRecruitBroods
    curves: list[Curve]
    """The fitted curves. The plain Ricker is first."""
    ranking: Ranking
    chosen: Curve
    """The curve that sets the benchmarks."""

    def curve(self, form: str) -> Curve | None:
        """Return the curve of this form, or None if it was not fitted."""
        return next((curve for curve in self.curves if curve.form == form), None)

    @property
    def rivals(self) -> list[Curve]:
        """The plain Ricker and the forms that fit about as well as the best, except the chosen one."""
        close = [
            c
            for i, c in enumerate(self.curves)
            if i == 0 or self.ranking.delta[i] <= CLOSE_DELTA_AICC
        ]
        return [curve for curve in close if curve is not self.chosen]


def compare_forms(broods: SpawnerRecruitBroods, options: Options) -> FormComparison:
    """Fit and rank the forms that the options list, and choose the one that sets the benchmarks.

    The plain Ricker is always fitted, and with few broods it is the only one. The best AICc is
    chosen if `options.forms_compete`. Otherwise the AR(1) Ricker is, or the plain one if that has
    no sound fit.
    """
    wanted = {"ricker", *(options.forms if len(broods.years) >= MIN_BROODS_FOR_ALL_FORMS else ())}
    curves = [
        fit(broods, options.random(stream))
        for stream, (form, fit) in enumerate(FORMS.items())
        if form in wanted
    ]
    ranking = rank(
        (curve.scores["aicc"] for curve in curves),
        (not curve.problem and curve.form in options.forms for curve in curves),
    )
    # Curves that fit alike differ twofold in Smsy, so by default the best fit does not choose.
    ar1 = next((c for c in curves if c.form == "ricker_ar1" and not c.problem), curves[0])
    chosen = curves[ranking.best or 0] if options.forms_compete else ar1
    return FormComparison(broods=broods, curves=curves, ranking=ranking, chosen=chosen)


def report_comparison(
    result: Result, comparison: FormComparison, *, line: str | None, suffix: str, is_selected: bool
) -> Rows:
    """Add each form as a candidate, with its estimates and fit, and return the chosen one's writer.

    `suffix` follows each label, and `line` is the rows' `brood_line`. The chosen form is marked as
    selected only if `is_selected`.
    """
    for position, curve in enumerate(comparison.curves):
        rows = result.candidate(
            curve.form + suffix,
            {"form": curve.form, "covariates": []},
            comparison=f"forms{suffix}",
            selected=is_selected and curve is comparison.chosen,
            converged=not curve.problem,
            brood_line=line,
            message=explain_missing_points(curve),
            **curve.scores,
            **comparison.ranking.columns_at(position),
        )
        report_estimates(rows, curve)
        if not curve.problem:
            report_fit(rows, curve, comparison.broods)
        if curve is comparison.chosen:
            chosen = rows
            _report_diagnostics(rows, curve)
    return chosen


def report_larkin(
    result: Result, larkin: LarkinFit, options: Options, *, is_selected: bool
) -> Rows:
    """Add the Larkin curve and a Ricker on the same broods as candidates, with all their estimates.

    Returns the writer for the dominant line.
    """
    plain, curve = fit_ricker(larkin.broods, options.random(0)), larkin.curve
    ranking = rank(each.scores["aicc"] for each in (plain, curve))
    result.candidate(
        "ricker on broods with earlier spawners",
        {"form": "ricker", "covariates": [], "baseline_for": "larkin"},
        comparison="larkin",
        **plain.scores,
        **ranking.columns_at(0),
    )
    dominant = larkin.by_line[larkin.dominant]
    rows = result.candidate(
        "larkin",
        {"form": "larkin", "covariates": []},
        comparison="larkin",
        selected=is_selected,
        brood_line=str(larkin.dominant),
        message=explain_missing_points(dominant),
        **curve.scores,
        **ranking.columns_at(1),
    )
    for term, columns in curve.terms.items():
        rows.estimate(term, **columns)
    for line, line_curve in enumerate(larkin.by_line):
        line_rows = rows.about(
            brood_line=str(line), selected=is_selected and line_curve is dominant
        )
        report_estimates(line_rows, line_curve, {"line_ln_alpha": line_curve.terms["ln_alpha"]})
    report_fit(rows, dominant, larkin.broods)
    _report_diagnostics(rows, curve)
    return rows


def _report_diagnostics(rows: Rows, curve: Curve) -> None:
    if curve.regression and not curve.problem:
        report_residual_diagnostics(rows, curve.regression.design, curve.regression.response)
