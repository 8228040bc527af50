"""Whole plants, composed from components."""
