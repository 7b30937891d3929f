"""Settings, file readers, the raw tables, stored results and releases."""
