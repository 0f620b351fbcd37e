"""The design recalculation and the stand-alone calculations."""
