{# The year of the season that a date is in. A season that spans New Year has the year in which it ends. #}
{% macro season_year(date, season_start) -%}
    (
        year({{ date }})
        + coalesce({{ season_start }} > '01-01' and strftime({{ date }}, '%m-%d') >= {{ season_start }}, false)::integer
    )::integer
{%- endmacro %}

{# A date's day of its season's year. 1 January is 1, and the 31 December before it is 0. #}
{% macro season_day(date, year) -%}
    ({{ date }} - make_date({{ year }}, 1, 1) + 1)
{%- endmacro %}
