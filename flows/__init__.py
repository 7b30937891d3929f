"""The Prefect flows, the schedule and the `broodline` command: wiring only."""
