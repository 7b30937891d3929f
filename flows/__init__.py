"""The refresh, its Prefect flows, the schedule and the alerts: wiring only."""
