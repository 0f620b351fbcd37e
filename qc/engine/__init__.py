"""How any rule is evaluated: the table of piles, limits, row rules, and what remedies close."""
