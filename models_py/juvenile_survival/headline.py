"""The fit's headline: synchrony and the portfolio effect, or why the data cannot tell them."""

from collections.abc import Mapping

from models_py.interface import Array
from models_py.juvenile_survival.sampling import ChainSummary
from models_py.statistics import summarise_draws
from models_py.statistics.chance import SIGNIFICANCE_LEVEL
from models_py.wording import format_percent

WIDEST_INTERVAL = 0.75
"""The widest interval that is quoted. Both figures are shares, so a wider one allows any answer."""

CANNOT_TELL = "This fit cannot tell how far the stocks share their good and bad years"
PORTFOLIO_MEANING = "their summed juveniles vary that much less than if they all moved together"
COUNTING_ERROR = (
    "With trap totals, counting error looks like a stock's own variation, so it makes the shared "
    "part too low and the portfolio effect too high."
)


def _format_with_interval(share: Mapping[str, float]) -> str:
    """Format a share as a percentage with its 95% interval."""
    estimate, lower, upper = (format_percent(share[end]) for end in ("estimate", "lower", "upper"))
    return f"{estimate} (95% interval {lower} to {upper})"


def _explain_missing_synchrony(summary: ChainSummary) -> str | None:
    """Return why the fit gives no estimate of synchrony, or None if it gives one."""
    if not summary.converged:
        return "its chains did not converge. Raise max_draws, or narrow the priors."
    if "synchrony" in summary.terms:
        return None
    if True not in summary.job.options.interaction:
        return (
            "no configuration gives a stock yearly variation of its own. "
            "Add true to the option `interaction`."
        )
    return (
        "the selected configuration gives no stock yearly variation of its own, "
        "so it assumes that they move together."
    )


def compose_headline(summary: ChainSummary, portfolio_draws: Array, sharing_p_value: float) -> str:
    """Return the selected configuration's headline, on synchrony and the portfolio effect.

    It gives no figure that the data cannot support. If synchrony has no estimate, or an interval is
    too wide, it says why the fit cannot tell. If `sharing_p_value` is not significant, it gives
    only bounds.
    """
    if reason := _explain_missing_synchrony(summary):
        return f"{CANNOT_TELL}: {reason}"
    synchrony, portfolio = (
        summarise_draws(summary.terms["synchrony"].ravel()),
        summarise_draws(portfolio_draws),
    )
    if not all(one["upper"] - one["lower"] <= WIDEST_INTERVAL for one in (synchrony, portfolio)):
        return (
            f"{CANNOT_TELL}: the counts allow anything from little sharing to nearly complete "
            "sharing. More years or more stocks would help."
        )
    data, curve = summary.job.data, summary.job.configuration.curve
    if sharing_p_value > SIGNIFICANCE_LEVEL:
        finding = (
            "No sharing of good and bad years could be told from chance. The stocks may share up "
            f"to {format_percent(synchrony['upper'])} of their yearly variation in juvenile survival. The "
            f"portfolio effect is at least {format_percent(portfolio['lower'])}: {PORTFOLIO_MEANING}."
        )
    else:
        # Totals scatter less near capacity, which their single error SD does not allow for. That
        # can raise synchrony by 5 to 10 points, so its interval misses too often to be quoted.
        is_rough = data.are_totals and curve == "beverton_holt"
        share = (
            f"roughly {format_percent(synchrony['estimate'])}"
            if is_rough
            else _format_with_interval(synchrony)
        )
        finding = (
            f"The stocks share {share} of their yearly variation in juvenile "
            f"survival. The portfolio effect is {_format_with_interval(portfolio)}: {PORTFOLIO_MEANING}."
        )
    return f"{finding} {COUNTING_ERROR}" if data.are_totals else finding
