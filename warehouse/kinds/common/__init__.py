"""Columns, layouts and rules that several input kinds share."""
