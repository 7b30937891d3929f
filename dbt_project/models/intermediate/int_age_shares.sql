select
    stock,
    species,
    year,
    component,
    total_age as age,
    sum(value order by age_class) / max(kept) as share,
    max(n_aged) as sample_size
from {{ ref('int_age_classes') }}
group by all
