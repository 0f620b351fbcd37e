"""Strength reduction by finite element limit analysis (3.5.5).

`model` says what is analysed, and `reduction.reduce_strength` analyses it. On the way, `outline` draws the boundaries,
`mesh` fills them with triangles, `body` gives each its soil and loads, and `kinematic` finds the worst mechanism.
"""
