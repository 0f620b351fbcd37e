"""Tests, the verdict, quality problems and the handover file."""
