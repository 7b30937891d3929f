"""What each command does. flows/cli.py imports these only when they run, to start quickly."""
