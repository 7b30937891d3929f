"""Great Expectations suites on the marts (`suites`), and their verdicts (`verdicts`)."""
