"""Gas-liquid compression and the sliding-vane compressor."""
