"""From the analyses in the settings to rows in `results`."""
