"""Studies of hepatitis B, and of diseases declared by their compartments."""
