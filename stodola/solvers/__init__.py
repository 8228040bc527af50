"""From a system of equations to its solution. Nothing here knows any machine."""

__all__: list[str] = []
