"""Runs dbt on a build: Broodline's models as far as a change reaches, and the workspace's own."""
