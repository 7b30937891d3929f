"""Finds files that give the same fish under different keys, which must not be added together.

One export has a day's total, and another its marked and unmarked fish. One agency writes age 4, and
another 1.2 and 2.1. Files that state the same columns, such as one of wild fish and one of hatchery
fish, give different fish, and are left alone.
"""

from warehouse.database import Connection, identifier
from warehouse.loading.raw import column_list, same
from warehouse.reading.schema import Schema


def _levels(kind: Schema) -> list[str]:
    """Return SQL for each detail that a row may state or leave NULL. An age has two: total and European."""
    levels = []
    for name in kind.breakdown:
        is_age, column = kind.column(name).type == "age", identifier(name)
        levels += (
            ["total_age", f"if(contains({column}, '.'), {column}, null)"] if is_age else [column]
        )
    return levels


def find_rival_breakdowns(connection: Connection, kind: Schema) -> bool:
    """Fill the temporary table `rivals` with the rows that another breakdown of the same fish replaces.

    The breakdown from the file that is believed first gives the total. Of those that agree with it,
    the finest is kept. Each other row has `disagrees`, its own `total`, and the `other_total` with its
    file and row. Returns whether there are any such rows. It needs the temporary table `ranks`.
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
                select {group}, detail, max({amount}) as amount,
                    min((-priority, ordinal, source_row)) as best
                from overlapping group by {group}, detail, {column_list(kind.breakdown)}
            ),
            breakdowns as (
                select {group}, detail, min(best) as best,
                    if(count(amount) = count(*), sum(amount order by amount), null) as total
                from parts group by all
            ),
            compared as (
                select *, first(total) over believed as other_total, first(best) over believed as other,
                    coalesce(abs(total - other_total) > 1e-8 * (abs(total) + 1), false) as disagrees
                from breakdowns window believed as (partition by {group} order by total is null, best)
            ),
            replaced as (
                from compared qualify row_number() over (
                    partition by {group} order by disagrees, total is null, detail desc) > 1
            )
        select a.*, concat_ws(' ', {", ".join(f"a.{identifier(name)}" for name in described)})
                as description,
            b.disagrees, round(b.total, 8) as total, round(b.other_total, 8) as other_total,
            -b.other[1] as other_priority, b.other[2] as other_ordinal, b.other[3] as other_row
        from overlapping as a join replaced as b on {same([*whole, "detail"])}
        """)
    return bool(connection.execute("select 1 from rivals limit 1").fetchall())
