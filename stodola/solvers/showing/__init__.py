"""What a table of results shows, for every output: its names, their units, and its arrays."""
