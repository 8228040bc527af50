"""Case files, saved designs, tables and the shipped examples."""

__all__: list[str] = []
