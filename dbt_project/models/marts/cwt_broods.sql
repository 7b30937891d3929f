with stocks as (
    select * from {{ ref('int_stocks') }}
),

totals as (
    select
        stock,
        species,
        brood_year,
        max(released) as released,
        sum(recovered order by age) as recovered_so_far,
        bool_and(is_complete) as is_complete,
        bool_and(source = 'built') as is_built
    from {{ ref('cwt_returns') }}
    group by stock, species, brood_year
),

estimates as (
    select
        stock_key,
        release_species as species,
        brood_year,
        sum(n_blank_estimates) / sum(n_recoveries) as blank_share
    from {{ ref('int_tag_recoveries') }}
    where is_counted
    group by all
),

judged as (
    select
        totals.*,
        tagged.ocean_entry_year,
        tagged.ocean_entry_share,
        case
            when not totals.is_built then null
            when tagged.has_destroyed_group then 'a group was destroyed'
            when estimates.blank_share > 0.5 then 'most recoveries have no estimate'
        end as flag
    from totals
    inner join stocks using (stock, species)
    left join {{ ref('int_tag_broods') }} as tagged using (stock_key, species, brood_year)
    left join estimates using (stock_key, species, brood_year)
)

select
    stock,
    species,
    brood_year,
    released,
    recovered_so_far,
    is_complete,
    case when is_complete and flag is null then recovered_so_far / nullif(released, 0) end
        as recovery_rate,
    ocean_entry_year,
    ocean_entry_share,
    flag
from judged
order by all
