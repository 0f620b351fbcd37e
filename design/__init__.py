"""Chapter 3 of the standard, as designed and as built, and the related methods. Pure functions, no I/O.

- `review` is the entry point for a site. It calls `recalculation` for the design and `as_built` for each bay.
- `column_formulas`, `column`, `ground` and `stability` hold the equations, and `checks` the limits. `doubts` finds inputs that look mistyped.
- `slices`, `search` and `sections` are the slice engine, which every stability method uses.
- `prediction` gives a plate's settlement with time, from `consolidation`, `fill_settlement` and `back_analysis`.
- `calculations`, `shear_strength`, `rigid_piles` and `defects` are the stand-alone calculations.
"""
