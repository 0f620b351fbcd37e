"""Monitoring during filling, and its alerts."""
