"""Layouts: each recognises a table by its headings and returns its cells under our names."""
