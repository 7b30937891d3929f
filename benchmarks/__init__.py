"""Run one from the repository root, as `python -m benchmarks.refresh`. See docs/benchmarks.md."""
