-- Ages filled from the stock's mean are left out, because that mean includes later years.
with sampled as (
    select * from {{ ref('returns_at_age') }}
    where not is_filled
),

supplied as (
    select supplied_returns.*
    from {{ ref('supplied_returns') }} as supplied_returns
    anti join sampled using (stock, species, year)
),

totals as (
    select
        stock,
        species,
        year,
        age,
        fish,
        'sampled' as source
    from sampled
    union all by name
    select
        * exclude (run),
        'supplied' as source
    from supplied
),

-- Samples of the escapement and of the harvest are weighted by their fish, as the total ages are.
sampled_classes as (
    select
        stock,
        species,
        year,
        sampled.age,
        classes.age_class,
        sum(
            classes.value / classes.kept * case
                when sampled.age_source = classes.component then 1
                when classes.component = 'escapement' then runs.escapement
                else runs.harvest
            end
        ) as weight,
        'sampled' as source
    from sampled
    inner join {{ ref('annual_runs') }} as runs using (stock, species, year)
    inner join {{ ref('int_age_classes') }} as classes using (stock, species, year)
    where classes.total_age = sampled.age and contains(sampled.age_source, classes.component)
    group by all
),

-- Brood tables store their recruits by European age as text: `age:fish` pairs separated by spaces.
pairs as (
    select
        stocks.stock,
        species,
        broods.brood_year,
        unnest(string_split(broods.recruits_at_european_age, ' ')) as pair
    from {{ ref('stg_brood_tables') }} as broods
    inner join {{ ref('int_stocks') }} as stocks using (stock_key, species)
),

supplied_classes as (
    select
        stock,
        species,
        split_part(pair, ':', 1) as age_class,
        split_part(age_class, '.', 1)::integer + split_part(age_class, '.', 2)::integer + 1 as age,
        brood_year + age as year,
        split_part(pair, ':', 2)::double as weight,
        'supplied' as source
    from pairs
),

classes as (
    select * from sampled_classes
    union all by name
    select * from supplied_classes
)

select
    stock,
    species,
    year,
    coalesce(classes.age_class, age::varchar) as age_class,
    age,
    totals.fish * coalesce(
        classes.weight / nullif(
            sum(classes.weight order by classes.age_class)
                over (partition by stock, species, year, age),
            0
        ),
        1 / count(*) over (partition by stock, species, year, age)
    ) as fish,
    source
from totals
left join classes using (stock, species, year, age, source)
order by all
