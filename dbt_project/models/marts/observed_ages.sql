-- Ages filled from the stock's mean are no data.
with sampled as (
    select
        stock,
        species,
        year,
        age,
        share,
        sample_size,
        null::double as rebuilt_run
    from {{ ref('returns_at_age') }}
    where not is_filled and age_source != 'no run'
),

-- A brood table gives the years that have no run with ages.
rebuilt as (
    select
        * exclude (fish, run),
        fish / nullif(run, 0) as share,
        run as rebuilt_run
    from {{ ref('supplied_returns') }}
    anti join sampled using (stock, species, year)
),

both_kinds as (
    select * from sampled
    union all by name
    select * from rebuilt
)

select * from both_kinds
order by all
