select * exclude (problem)
from {{ ref('int_runs') }}
where problem is null
order by stock, species, year
