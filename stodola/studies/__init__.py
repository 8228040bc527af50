"""Sweeps, uncertainty and reconciliation."""

__all__: list[str] = []
