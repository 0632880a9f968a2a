"""A study's result: its parts, tables and words."""
