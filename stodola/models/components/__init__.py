"""The components of plants."""
