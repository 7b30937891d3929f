"""Data checks on the marts, with Great Expectations. `suites` declares them, and `verdicts` runs them."""
