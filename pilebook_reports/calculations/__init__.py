"""Each stand-alone calculation in words, tables and drawings."""
