"""Parsers of one cell. Each raises ValueError with words that follow the quoted cell."""
