broodline:
  target: build
  outputs:
    build:
      type: duckdb
      # dbt is run in the database's folder, so that its cache still serves once a workspace has moved.
      path: warehouse.duckdb
      threads: 1
      # Reopening the file for each model would take a third of dbt's time.
      keep_open: true
      config_options:
        autoinstall_known_extensions: false
        storage_compatibility_version: v1.0.0
        memory_limit: 1GB
