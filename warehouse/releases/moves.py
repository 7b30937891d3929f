"""Compares a build's estimates and verdicts with those of the last release, attached as `old`."""

from warehouse.database import Connection
from warehouse.loading.raw import same
from warehouse.results import with_all_columns
from warehouse.wording import counted, format_distinctly

MAX_LINES_PER_KIND = 10
MAX_CAUSES = 5
ESTIMATE_KEY = ("analysis", "stock", "species", "region", "term", "brood_line")
_HEADLINE_TERMS = {
    "s_msy": "Smsy",
    "forecast": "the forecast",
    "projected_total": "the projected total",
}
_SIDE_VERDICTS = (
    "long_term_ratio",
    "three_generation_change",
    "absolute_abundance",
    "productivity",
)


def describe_changed_verdicts(connection: Connection) -> list[str]:
    """Return sentences for the first few verdicts that have changed or gone, the most serious first."""
    key = ("analysis", "stock", "species", "subject", "term")
    # A release from before the brood lines has one verdict, which is that of the selected line.
    same_line = "(a.brood_line = b.brood_line or a.brood_line is null and b.selected is not false)"
    turned = connection.execute(f"""
        select a.analysis, a.stock, concat_ws(', ', a.species, a.brood_line || ' line'),
            concat_ws(' of ', replace(a.subject, '_', ' '), a.term), a.verdict, b.verdict
        from {with_all_columns("verdicts", "old")} as a
        left join results.verdicts as b on {same(key)}
            and (a.brood_line is not distinct from b.brood_line or {same_line})
        where (a.stock is not null or a.subject in ('effect', 'sharing'))
            and a.verdict is distinct from b.verdict
            and a.analysis in (select analysis from results.fits)
            -- What goes with a stock's status is not listed again when the whole fit is gone.
            and (b.verdict is not null or a.subject not in {_SIDE_VERDICTS})
        order by a.subject in {_SIDE_VERDICTS}, b.verdict is null, b.verdict != 'red', 1, 2, 3, 4
        """).fetchall()
    return first_few(
        [
            (f"{stock} ({kind}), in" if stock else "In")
            + f" {analysis}: {subject} went from {was} to {now or 'unknown'}."
            for analysis, stock, kind, subject, was, now in turned
        ],
        "more verdict",
    )


def first_few(lines: list[str], noun: str) -> list[str]:
    """Return the first MAX_LINES_PER_KIND lines, and one more that counts any others as `noun`."""
    more = len(lines) - MAX_LINES_PER_KIND
    return lines[:MAX_LINES_PER_KIND] + ([f"And {counted(more, noun)}."] if more > 0 else [])


def record_estimate_changes(connection: Connection, stamp: str, before: str) -> None:
    """Record in `history.estimates` the estimates that are new, changed or gone.

    `before` is SQL for the earlier estimates. A selected one is compared with the one selected before.
    """
    key = ", ".join(ESTIMATE_KEY)
    alike = same((*ESTIMATE_KEY, "line"))
    either = ", ".join(
        f"coalesce(b.{n}, a.{n}) as {n}" for n in (*ESTIMATE_KEY, "candidate", "selected")
    )

    def lines(table: str) -> str:
        # A fit may select several candidates, as for two life stages, with a term in common.
        turn = f"row_number() over (partition by {key}, selected order by candidate)"
        return f"(select *, if(selected, {turn}::varchar, 'of ' || candidate) as line from {table})"

    connection.execute(f"""
        insert into history.estimates by name
        select {stamp}, {either}, b.fit_id, b.estimate, b.lower, b.upper,
            a.candidate as previous_candidate, a.estimate as previous_estimate,
            (b.estimate - a.estimate) / nullif(abs(a.estimate), 0) as relative_change
        from {lines(before)} as a full join {lines("results.estimates")} as b on {alike}
        where coalesce(abs(a.estimate - b.estimate) > 1e-6 * abs(a.estimate),
            (a.estimate is null) != (b.estimate is null))""")


def record_causes(connection: Connection, run_id: str) -> None:
    """Give each of this run's rows in `history.estimates` the changes that its fit rests on.

    Those are the settings, and the files of the fit as it is now or as it was. A file that lost
    figures comes first.
    """
    fit = ("analysis", "stock", "species")
    uses = " union ".join(
        f"""select analysis, stock, species, path from {database}results.fits
        join {database}results.fit_files using (fit_id) join {database}ops.files using (file_id)
        union select analysis, stock, species, 'broodline.toml' from {database}results.fits"""
        for database in ("", "old.")
    )
    connection.execute(
        f"""
        with
            changes as (
                select distinct coalesce(n_removed, 0) as n_removed, path,
                    path || case
                        when change = 'removed' then ' was removed'
                        when n_removed = 1 then ' lost 1 figure'
                        when n_removed > 1 then format(' lost {{:,}} figures', n_removed)
                        when change = 'changed' then ' changed'
                        else ' was ' || change
                    end as cause
                from history.files
                where run_id = $run_id and (change != 'renamed' or n_removed > 0)
            ),
            causes as (
                select analysis, stock, species, list(cause order by n_removed desc, path) as causes
                from ({uses}) join changes using (path) group by all
            ),
            moved as (select distinct analysis, stock, species from history.estimates where run_id = $run_id),
            -- An estimate for one stock may come from a fit across stocks.
            matched as (
                select a.*,
                    coalesce(b.causes, []) || list_filter(
                        coalesce(joint.causes, []), lambda one: not coalesce(one in b.causes, false)
                    ) as causes
                from moved as a left join causes as b on {same(fit)}
                left join causes as joint on a.analysis = joint.analysis and joint.stock is null
            )
        update history.estimates as a
        set cause = array_to_string(b.causes[:{MAX_CAUSES}], '; ')
            || if(len(b.causes) > {MAX_CAUSES}, '; and ' || (len(b.causes) - {MAX_CAUSES}) || ' more', '')
        from matched as b where a.run_id = $run_id and len(b.causes) > 0 and {same(fit)}""",
        {"run_id": run_id},
    )


def describe_largest_moves(connection: Connection, run_id: str) -> list[str]:
    """Return a line that counts the estimates that this run moved, and up to three of them; or [].

    Selected candidates come first, then the largest relative change. Other terms are given only if no
    headline term, such as `s_msy`, has moved.
    """
    moved = connection.execute(
        f"""
        select count(*) over (),
            concat_ws(', ', analysis, stock, region, if(selected, null, candidate)),
            term, previous_estimate,
            estimate, previous_candidate, candidate, cause
        from history.estimates where run_id = ? and relative_change is not null
        order by selected is not true, term not in {tuple(_HEADLINE_TERMS)},
            abs(relative_change) desc
        limit 3""",
        [run_id],
    ).fetchall()
    lines = [f"{counted(moved[0][0], 'estimate')} moved: see `history.estimates`."] if moved else []
    headlines = [row for row in moved if row[2] in _HEADLINE_TERMS]
    for _, whose, term, before, after, was, candidate, cause in headlines or moved:
        switch = f", as {candidate} replaced {was}" if was != candidate else ""
        why = f" Cause: {cause}." if cause else ""
        name = _HEADLINE_TERMS.get(term, f"`{term}`")
        lines.append(
            f"{whose}: {name} went from {' to '.join(format_distinctly(before, after))}{switch}.{why}"
        )
    return lines
