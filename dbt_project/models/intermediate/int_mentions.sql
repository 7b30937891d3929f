-- The order of the kinds decides whose spelling of a stock is used: the lowest precedence wins.
{% set kinds = [
    'stocks', 'escapement', 'brood_tables', 'annual_counts', 'weir_counts', 'ages',
    'juvenile_surveys', 'cwt_returns'
] %}

{% for kind in kinds %}
    select
        stock_key,
        species,
        file_id,
        '{{ kind }}' as kind,
        {{ loop.index }} as precedence,
        first(stock order by source_row) as stock,
        {% if kind == 'cwt_returns' %}
            null as run_timing,
            null as base_stock,
        {% else %}
            max(run_timing) as run_timing,
            min(base_stock) filter (where base_stock != stock) as base_stock,
        {% endif %}
        bool_or(status = 'used') as is_first
    from {{ source('raw', kind) }}
    where status != 'outranked'
    group by stock_key, species, file_id
    union all
{% endfor %}
select distinct
    stock_key,
    species,
    file_id,
    'cwt_releases' as kind,
    100 as precedence,
    stock,
    null as run_timing,
    null as base_stock,
    true as is_first
from {{ ref('int_tag_codes') }}
where stock_key is not null
