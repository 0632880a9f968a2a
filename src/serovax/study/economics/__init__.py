"""Burden and cost in a study."""
