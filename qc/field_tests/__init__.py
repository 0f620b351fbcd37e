"""Load tests, probes and cushion checks: their results, which of them count, and which piles to test."""
