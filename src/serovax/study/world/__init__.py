"""Studies of many countries."""
