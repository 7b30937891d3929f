-- One row per stock and return year, with the quantities that the checks on runs test.
with runs as (
    select
        *,
        -- Pink salmon's odd and even years are separate lines, which may differ a thousandfold.
        lag(escapement) over line as escapement_before,
        lag(year) over line as year_before
    from marts.annual_runs
    where escapement is not null and not is_partial
    window line as (partition by stock, species, species = 'pink' and year % 2 = 0 order by year)
),

-- The change from one year to the next, in powers of ten.
steps as (
    select
        stock,
        species,
        year,
        case
            when escapement > 0 and escapement_before > 0 then log(escapement / escapement_before)
        end as step
    from runs
),

-- In sockeye with a four-year cycle, a tenfold step or more recurs in the same direction.
cyclic_steps as (
    select steps.* from steps
    semi join steps as others
        on
            steps.stock = others.stock
            and steps.species = others.species
            and abs(steps.year - others.year) = 4
            and sign(steps.step) * others.step >= 1
    where steps.species = 'sockeye'
)

select
    stock,
    species,
    year,
    annual.escapement,
    annual.harvest,
    annual.run,
    annual.harvest_rate,
    annual.reported_harvest_rate,
    runs.escapement_before,
    runs.year_before,
    least(annual.escapement, annual.harvest, annual.run) as least_fish,
    -- Published figures are rounded: allow two fish, or one in a thousand.
    abs(annual.run - annual.escapement - coalesce(annual.harvest, 0))
    / greatest(2, annual.run / 1000) as imbalance,
    abs(annual.harvest_rate - annual.reported_harvest_rate) as rate_gap,
    case
        when cyclic_steps.step is null
            then
                greatest(annual.escapement, runs.escapement_before)
                / nullif(least(annual.escapement, runs.escapement_before), 0)
    end as jump,
    (year - runs.year_before) / case species when 'pink' then 2 else 1 end - 1 as years_missing,
    case
        when annual.escapement > 10000 and annual.escapement % 10 != 0
            then count(*) over (partition by species, year, annual.escapement)
    end as stocks_with_this_count,
    annual.is_harvest_unknown
    and not bool_and(annual.is_harvest_unknown) over (partition by stock, species)
    and annual.escapement is not null and not annual.is_partial as lacks_usual_harvest
from marts.annual_runs as annual
left join runs using (stock, species, year)
left join cyclic_steps using (stock, species, year)
