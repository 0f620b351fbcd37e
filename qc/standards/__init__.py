"""Each standard as a set of rules and acceptance items."""
