-- One row per stock and life stage, with a better day to open its season if the present one cuts
-- the run in two.
with months as (
    select
        stock,
        species,
        life_stage,
        month(date) as month,
        sum(count) / sum(sum(count)) over (partition by stock, species, life_stage) as share
    from marts.daily_counts
    where count > 0
    group by stock, species, life_stage, month(date)
),

-- The shares of the fish that pass in the two months before each month's first day, and after it.
openings as (
    select
        stock,
        species,
        life_stage,
        first_months.opens,
        sum(if((month - first_months.opens + 12) % 12 >= 10, share, 0)) as share_before,
        sum(if((month - first_months.opens + 12) % 12 < 2, share, 0)) as share_after,
        least(share_before, share_after) >= 0.02 as cuts_the_run
    from months
    cross join range(1, 13) as first_months (opens)
    group by stock, species, life_stage, first_months.opens
)

select
    stock,
    species,
    life_stage,
    case
        when
            bool_or(
                openings.cuts_the_run
                and openings.opens = coalesce(left(stocks.season_start, 2)::integer, 1)
                and coalesce(right(stocks.season_start, 2), '01') = '01'
            )
            then
                first(
                    printf('%02d-01', openings.opens)
                    order by share_before + share_after, opens desc
                ) filter (where not openings.cuts_the_run)
    end as season_start
from openings
left join marts.stocks as stocks using (stock, species)
group by stock, species, life_stage
