{# A table that is replaced in one statement, with its descriptions as comments.

dbt's own `table` builds aside and swaps, which costs more than most of these queries do. Here the
whole database is built aside, so no reader can see a table half made. It runs no hooks or grants. #}
{% materialization replaced_table, adapter='duckdb' %}
    {% set table = this.incorporate(type='table') %}
    {% call statement('main') %}
        create or replace table {{ table }} as (
            {{ compiled_code }}
        );
        {% if config.persist_relation_docs() %}
            comment on table {{ table }} is {{ duckdb_escape_comment(model.description) }};
            {% for name, column in model.columns.items() %}
                comment on column {{ table }}."{{ name }}" is {{ duckdb_escape_comment(column.description) }};
            {% endfor %}
        {% endif %}
    {% endcall %}
    {% do adapter.commit() %}
    {{ return({'relations': [table]}) }}
{% endmaterialization %}
