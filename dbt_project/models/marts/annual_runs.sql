select
    * exclude (problem, jack_share),
    coalesce(
        harvest > 0 and hatchery_fraction > 0.1
        and natural_run > run * (1 - hatchery_fraction) + 1e-6,
        false
    ) as is_harvest_taken_as_natural
from {{ ref('int_runs') }}
where problem is null
order by stock, species, year
