"""Result tables, equation pages and plots."""

__all__: list[str] = []
