# The project that a workspace's own dbt files are copied into. Broodline's models join it as a package.
name: workspace
profile: broodline
config-version: 2

macro-paths: [macros, own_macros]

flags:
  send_anonymous_usage_stats: false
  use_colors: false
  require_generic_test_arguments_property: true
  # So that a workspace's model may have the name of one of Broodline's.
  require_ref_searches_node_package_before_root: true

models:
  workspace:
    +materialized: table
