"""Result types, with their tables and JSON."""

FORMAT = 1
"""The version of the JSON that results are saved in."""
RESULTS = "results.json"
