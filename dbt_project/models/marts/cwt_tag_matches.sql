select
    tag_code,
    tag_match,
    release_code,
    sum(n_recoveries)::bigint as n_recoveries,
    sum(n_blank_estimates)::bigint as n_blank_estimates,
    sum(recovered)::double as recovered
from {{ ref('int_tag_recoveries') }}
where is_counted
group by all
order by all
