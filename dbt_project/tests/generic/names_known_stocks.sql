{# Fails on each stock and species that `marts.stocks` lacks. #}
{% test names_known_stocks(model) %}
    select distinct
        stock,
        species
    from {{ model }}
    anti join {{ ref('stocks') }} using (stock, species)
{% endtest %}
