{# Whatever schema a workspace's model asks for, it is built in `custom`. #}
{% macro generate_schema_name(custom_schema_name, node) -%}
    {{ (custom_schema_name or target.schema) if node.package_name == 'broodline' else 'custom' }}
{%- endmacro %}
