"""Whether a surcharge may come off and the road be paved, and whether that was decided before it was done."""
