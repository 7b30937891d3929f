"""Fits the forms of the curve to one set of broods, and says which of them sets the benchmarks."""

from dataclasses import dataclass

from models_py.result import Result, Rows
from models_py.statistics import Ranking, rank, report_residual_diagnostics
from models_py.stock_recruit.broods import Broods
from models_py.stock_recruit.curve import Curve
from models_py.stock_recruit.forms import FORMS, ricker
from models_py.stock_recruit.larkin import Larkin
from models_py.stock_recruit.options import Options
from models_py.stock_recruit.report import report_estimates, report_fit, why_no_points

MIN_FOR_ALL_FORMS = 6
CLOSE = 2


@dataclass(frozen=True)
class Comparison:
    broods: Broods
    curves: list[Curve]
    """The plain Ricker is first."""
    ranking: Ranking
    chosen: Curve

    def curve(self, form: str) -> Curve | None:
        return next((curve for curve in self.curves if curve.form == form), None)

    @property
    def rivals(self) -> list[Curve]:
        """The plain Ricker, and the forms that fit about as well as the best."""
        close = [c for i, c in enumerate(self.curves) if i == 0 or self.ranking.delta[i] <= CLOSE]
        return [curve for curve in close if curve is not self.chosen]


def compare_forms(broods: Broods, options: Options) -> Comparison:
    wanted = {"ricker", *(options.forms if len(broods.years) >= MIN_FOR_ALL_FORMS else ())}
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
    return Comparison(broods, curves, ranking, chosen)


def report_comparison(
    result: Result, comparison: Comparison, *, line: str | None, suffix: str, is_selected: bool
) -> Rows:
    """Add every form, with `suffix` after its label. Returns the rows of the chosen one."""
    for position, curve in enumerate(comparison.curves):
        rows = result.candidate(
            curve.form + suffix,
            {"form": curve.form, "covariates": []},
            comparison=f"forms{suffix}",
            selected=is_selected and curve is comparison.chosen,
            converged=not curve.problem,
            brood_line=line,
            message=why_no_points(curve),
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


def report_larkin(result: Result, larkin: Larkin, options: Options, *, is_selected: bool) -> Rows:
    """Add the Larkin curve beside a Ricker on the same broods. Returns the dominant line's rows."""
    plain, curve = ricker(larkin.broods, options.random(0)), larkin.curve
    ranking = rank(one.scores["aicc"] for one in (plain, curve))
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
        message=why_no_points(dominant),
        **curve.scores,
        **ranking.columns_at(1),
    )
    for term, columns in curve.terms.items():
        rows.estimate(term, **columns)
    for line, own in enumerate(larkin.by_line):
        of_line = rows.about(brood_line=str(line), selected=is_selected and own is dominant)
        report_estimates(of_line, own, {"line_ln_alpha": own.terms["ln_alpha"]})
    report_fit(rows, dominant, larkin.broods)
    _report_diagnostics(rows, curve)
    return rows


def _report_diagnostics(rows: Rows, curve: Curve) -> None:
    if curve.regression and not curve.problem:
        report_residual_diagnostics(rows, curve.regression.design, curve.regression.response)
