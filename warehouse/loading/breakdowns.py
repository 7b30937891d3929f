"""Finds files that give the same fish under different keys, which must not be added together.

One export has a day's total, and another its marked and unmarked fish. One agency writes age 4, and
another 1.2 and 2.1. Files that state the same columns, such as one of wild fish and one of hatchery
fish, give different fish, and are left alone.
"""

from warehouse.database import Connection, identifier
from warehouse.loading.raw import column_list, same
from warehouse.reading.schema import Schema


def _levels(kind: Schema) -> list[str]:
    """Return SQL for each detail that a row may state or leave NULL.

    An age has two, the total and the European. A composition is compared whole, so only the second counts.
    """
    levels = []
    for name in map(identifier, kind.breakdown):
        if name == identifier("age"):
            levels += ["total_age"] * (not kind.is_composition) + [
                f"if(contains({name}, '.'), {name}, null)"
            ]
        else:
            levels.append(name)
    return levels


def summarise(kind: Schema, parts: str, group: str) -> str:
    """Return SQL for each group's `total`, and a `summary` that is equal where two breakdowns agree.

    `parts` is SQL for a table with one row per key, and `group` lists the columns to group by. The
    summary is the total, or a composition's shares by total age. It is NULL if that is not known.
    """
    amount = identifier(kind.total)
    if not kind.is_composition:
        return f"""
            select {group}, sum({amount} order by {amount}) as total,
                if(count({amount}) = count(*), printf('%.10g', total), null) as summary
            from {parts} group by {group}"""
    return f"""
        select {group}, 1 as total,
            string_agg(printf('%.1f%% at age %d', 100 * share, total_age), ', ' order by total_age)
                filter (where share >= 0.0005) as summary
        from (
            select {group}, total_age,
                sum({amount}) / nullif(sum(sum({amount})) over (partition by {group}), 0) as share
            from {parts} group by {group}, total_age
        ) group by {group}"""


def find_rival_breakdowns(connection: Connection, kind: Schema) -> bool:
    """Fill the temporary table `rivals` with the rows that another breakdown of the same fish replaces.

    The breakdown from the file that is believed first gives the total. Of those that agree with it,
    the finest is kept. Each other row has `disagrees`, its own `summary`, and the `other_summary` with
    its file and row. Returns whether there are any such rows. It needs the temporary table `ranks`.
    """
    whole = [name for name in kind.key if name not in kind.breakdown]
    per_whole = f"over (partition by {column_list(whole)})"
    rows = f"""
        select *, 0 as detail from raw.{kind.name} join ranks using (file_id)
        where status != 'outranked' qualify min(file_id) {per_whole} != max(file_id) {per_whole}"""
    for number, level in enumerate(_levels(kind)):
        # A detail that every file states on every row tells fish apart. Any other marks a breakdown.
        group = column_list(whole)
        stated = f"({level} is not null)::integer"
        rows = f"""
            select * replace (
                3 * detail + min({stated}) over in_file + max({stated}) over in_file as detail
            ), if(min({stated}) over (partition by {group}) = 1, {level}, null) as part_{number}
            from ({rows}) window in_file as (partition by {group}, file_id)"""
        whole.append(f"part_{number}")
    group, amount = column_list(whole), identifier(kind.total)
    described = [name for name in kind.given_key if name not in kind.breakdown]
    described += whole[-len(_levels(kind)) :]
    connection.execute(f"""
        create or replace temp table rivals as
        with
            overlapping as materialized (
                from ({rows}) qualify count(distinct detail) over (partition by {group}) > 1
            ),
            parts as (
                select {group}, detail, max({amount}) as {amount}{", total_age" * kind.is_composition},
                    min((-priority, ordinal, source_row)) as best
                from overlapping
                group by {group}, detail, {column_list(kind.breakdown)}{", total_age" * kind.is_composition}
            ),
            breakdowns as (
                select a.*, b.best from ({summarise(kind, "parts", f"{group}, detail")}) as a
                join (select {group}, detail, min(best) as best from parts group by all) as b
                    on {same([*whole, "detail"])}
            ),
            compared as (
                select *, first(summary) over believed as other_summary, first(best) over believed as other,
                    coalesce(summary != other_summary, false) as disagrees
                from breakdowns window believed as (partition by {group} order by summary is null, best)
            ),
            replaced as (
                from compared qualify row_number() over (
                    partition by {group} order by disagrees, summary is null, detail desc) > 1
            )
        select a.*, concat_ws(' ', {", ".join(f"a.{identifier(name)}" for name in described)})
                as description,
            b.disagrees, b.summary, b.other_summary,
            -b.other[1] as other_priority, b.other[2] as other_ordinal, b.other[3] as other_row
        from overlapping as a join replaced as b on {same([*whole, "detail"])}
        """)
    return bool(connection.execute("select 1 from rivals limit 1").fetchall())
