"""Kinds of quantity, and the reading and printing of values."""

__all__: list[str] = []
