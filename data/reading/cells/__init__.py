"""Turns the text of cells into numbers, times and choices, in standard units."""
