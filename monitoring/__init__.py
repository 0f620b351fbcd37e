"""Construction monitoring (5.3): movements, rates, holds and forecasts. Pure functions, no I/O."""
