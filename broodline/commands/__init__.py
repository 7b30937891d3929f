"""What each command does. broodline/cli.py imports these only when they run, to start quickly."""
