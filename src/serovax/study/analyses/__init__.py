"""The analyses that need no study file: one function behind each command."""
