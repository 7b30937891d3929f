with by_release_year as (
    select
        stock_key,
        species,
        brood_year,
        release_year,
        sum(released) as released,
        bool_or(is_destroyed) as is_destroyed
    from {{ ref('int_tag_codes') }}
    where stock_key is not null
    group by all
)

select
    stock_key,
    species,
    brood_year,
    sum(released) as released,
    bool_or(is_destroyed) as has_destroyed_group,
    first(release_year order by by_release_year.released desc, release_year asc)
    filter (where release_year is not null) as ocean_entry_year,
    max(released) filter (where release_year is not null)
    / nullif(sum(released) filter (where release_year is not null), 0) as ocean_entry_share
from by_release_year
group by stock_key, species, brood_year
