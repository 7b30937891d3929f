broodline:
  target: build
  outputs:
    build:
      type: duckdb
      path: "{{ env_var('BROODLINE_BUILD') }}"
      threads: 1
      # dbt runs in its own process, so it can keep the file open. Reopening it for each model
      # would take a third of dbt's time.
      keep_open: true
      config_options:
        autoinstall_known_extensions: false
        storage_compatibility_version: v1.0.0
        memory_limit: 1GB
