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
        bool_and(is_complete) as is_complete
    from {{ ref('cwt_returns') }}
    group by stock, species, brood_year
)

select
    totals.*,
    case when totals.is_complete then totals.recovered_so_far / nullif(totals.released, 0) end
        as recovery_rate,
    tagged.ocean_entry_year,
    tagged.ocean_entry_share
from totals
inner join stocks using (stock, species)
left join {{ ref('int_tag_broods') }} as tagged using (stock_key, species, brood_year)
order by all
