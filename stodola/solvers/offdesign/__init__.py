"""Off design: which values of a design are held, and what the user is told of those that move."""
