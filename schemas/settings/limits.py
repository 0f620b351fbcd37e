"""The standard's limits that both a design and the records of its construction are held to."""

LEAST_GRID_KN_M, MOST_GRID_STRAIN_PCT = 30, 3
"""The geogrid (3.2.2)."""
MOST_STONE_MM, MOST_MUD_PCT, LEAST_RELATIVE_DENSITY = 50, 5, 0.6
"""The stone (3.2.4)."""
MOST_OVER_TUBE = 1.5
"""A pile's diameter over its tube's."""
