"""Similarity, pumps and turbocompressors."""

__all__: list[str] = []
