"""Bands at all origins of an expanding window in one pass. The methods themselves are in `sim.bands`."""
