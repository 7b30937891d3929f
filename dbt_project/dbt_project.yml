name: broodline
profile: broodline
config-version: 2

flags:
  send_anonymous_usage_stats: false
  use_colors: false
  require_generic_test_arguments_property: true

# Staging and intermediate are dropped before a release is published.
models:
  broodline:
    staging:
      +schema: staging
      +materialized: view
    intermediate:
      +schema: intermediate
      +materialized: replaced_table
    marts:
      +schema: marts
      +materialized: replaced_table
      +persist_docs:
        relation: true
        columns: true
