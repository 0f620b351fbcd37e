"""Documents for signing: what they say, and how they become PDF and Word."""
