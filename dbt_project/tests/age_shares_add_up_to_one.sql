select
    stock,
    species,
    year,
    sum(share) as total
from {{ ref('observed_ages') }}
group by stock, species, year
having abs(sum(share) - 1) > 1e-6
