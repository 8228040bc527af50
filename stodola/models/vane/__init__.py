"""Gas-liquid compression and the sliding-vane compressor."""

__all__: list[str] = []
