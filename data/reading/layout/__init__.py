"""Finds the tables in a sheet: their titles, their headings, their kind and their record rows."""
