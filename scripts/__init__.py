"""Commands for developers, run from the root of a checkout as `python -m scripts.NAME`. They are not installed."""
