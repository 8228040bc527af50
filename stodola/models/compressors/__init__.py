"""Similarity, pumps and turbocompressors."""
