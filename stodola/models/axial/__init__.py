"""Axial turbines."""
