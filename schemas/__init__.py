"""The vocabulary: record kinds, tables, settings, results, and their Chinese and English wording."""
