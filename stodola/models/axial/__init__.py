"""Axial turbines at blade level."""

__all__: list[str] = []
