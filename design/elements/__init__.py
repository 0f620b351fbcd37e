"""Strength reduction by finite element limit analysis (3.5.5).

`model` says what is analysed, and `reduction.reduce_strength` analyses it. On the way, `outline` draws the boundaries,
`mesh` fills them with triangles, `body` gives each its soil and loads, and `kinematic` finds the worst mechanism.
That is the upper bound. For the lower, `proof` refines meshes of its own with `fans`, and `static` finds on each a field
of stress that meets `equilibrium` without yielding.
"""
