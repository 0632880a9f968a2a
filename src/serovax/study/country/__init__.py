"""Studies of one country: its data, its record of vaccination and its answers."""
