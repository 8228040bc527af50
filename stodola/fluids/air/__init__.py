"""Air as textbooks have it: humid, and as an ideal gas."""
