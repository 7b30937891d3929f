with ranges as (
    select * from {{ ref('int_age_ranges') }}
),

shares as (
    select shares.*
    from {{ ref('int_age_shares') }} as shares
    inner join ranges using (stock, species)
    where not ranges.has_one_age
),

runs as (
    select * from {{ ref('annual_runs') }}
    where run is not null and not is_partial
),

samples as (
    select
        stock,
        species,
        year,
        list(distinct component) as components
    from shares
    group by stock, species, year
),

-- Chooses which samples give each year's ages. A sample of the whole run is preferred.
age_sources as (
    select
        runs.*,
        case
            when 'run' in samples.components then 'run'
            when len(samples.components) = 2 and runs.escapement + runs.harvest > 0
                then 'escapement and harvest'
            when 'escapement' in samples.components then 'escapement'
            else 'harvest'
        end as age_source
    from runs
    inner join samples using (stock, species, year)
),

-- Age shares in sampled years. Escapement and harvest samples are weighted by their fish.
sampled as (
    select
        stock,
        species,
        year,
        shares.age,
        age_sources.age_source,
        age_sources.excludes_jacks,
        sum(
            shares.share * case
                when age_sources.age_source = shares.component then 1
                when shares.component = 'escapement'
                    then age_sources.escapement / (age_sources.escapement + age_sources.harvest)
                else age_sources.harvest / (age_sources.escapement + age_sources.harvest)
            end
        ) as share
    from age_sources
    inner join shares using (stock, species, year)
    where contains(age_sources.age_source, shares.component)
    group by all
),

-- The fish aged in the samples that a year's ages come from; NULL unless each says.
sizes as (
    select
        stock,
        species,
        year,
        case when count(sample_size) = count(*) then sum(sample_size) end as sample_size
    from (select distinct * exclude (age, share) from shares) as one_per_sample
    inner join age_sources using (stock, species, year)
    where contains(age_sources.age_source, one_per_sample.component)
    group by stock, species, year
),

-- Each stock's mean age shares, for runs with jacks and without. An age that a sample does not list
-- counts as zero in it.
mean_shares as (
    select
        stock,
        species,
        excludes_jacks,
        age,
        sum(share order by year) as total,
        total / sum(total) over (
            partition by stock, species, excludes_jacks order by age
            rows between unbounded preceding and unbounded following
        ) as share
    from sampled
    group by stock, species, excludes_jacks, age
),

unsampled as (
    select
        runs.*,
        ranges.* exclude (stock, species)
    from runs
    inner join ranges using (stock, species)
    anti join samples using (stock, species, year)
),

-- A year with no sample gets ages only if the stock has one age, if the run was zero, or if the
-- settings ask for the stock's mean ages.
all_shares as (
    select * from sampled
    union all by name
    select
        stock,
        species,
        year,
        min_age as age,
        1 as share,
        case when has_one_age then 'one age' else 'no run' end as age_source
    from unsampled
    where has_one_age or (run = 0 and min_age is not null)
    union all by name
    select
        stock,
        species,
        unsampled.year,
        mean_shares.age,
        mean_shares.share,
        'stock mean' as age_source
    from unsampled
    inner join mean_shares using (stock, species, excludes_jacks)
    where unsampled.fills_ages and unsampled.run > 0
)

select
    stock,
    species,
    year,
    all_shares.age,
    year - all_shares.age as brood_year,
    all_shares.share,
    runs.run * all_shares.share as fish,
    all_shares.age_source,
    all_shares.age_source = 'stock mean' as is_filled,
    runs.is_harvest_unknown,
    runs.natural_run * all_shares.share as natural_fish,
    runs.has_filled_origins,
    sizes.sample_size
from all_shares
inner join runs using (stock, species, year)
left join sizes using (stock, species, year)
order by stock, species, year, all_shares.age
