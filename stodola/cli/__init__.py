"""The `stodola` command. Commands import the engine only when they run, so help is instant."""

__all__: list[str] = []
