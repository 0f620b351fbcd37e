"""How any rule is evaluated: the table of piles, their traces, limits and row rules. It knows no particular rule."""
