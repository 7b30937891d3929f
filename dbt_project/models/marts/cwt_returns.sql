select * exclude (problem)
from {{ ref('int_tag_returns') }}
where problem is null
order by stock, species, brood_year, age
