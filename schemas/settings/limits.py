"""The standard's limits that both a design and the records of its construction are held to."""

LEAST_GRID_KN_M, MOST_GRID_STRAIN_PCT = 30, 3
"""A geogrid's least tensile strength, and its greatest strain at failure (3.2.2)."""
MOST_STONE_MM, MOST_MUD_PCT, LEAST_RELATIVE_DENSITY = 50, 5, 0.6
"""The largest stone, and the limits that its mud content must stay below and its relative density above (3.2.4)."""
MOST_OVER_TUBE = 1.5
"""The greatest ratio of a pile's diameter to its tube's (3.3.4)."""
