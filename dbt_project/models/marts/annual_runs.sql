select * exclude (problem, jack_share)
from {{ ref('int_runs') }}
where problem is null
order by stock, species, year
