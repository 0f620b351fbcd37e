"""The piles as built, and the checks made before building."""
