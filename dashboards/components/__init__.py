"""The pieces that pages are made of, and the context that every page is drawn with."""
