"""Stores files that have been read: gives rows their site, compares them with what is stored, and inserts them."""
