"""The fields that an employer's form may hold, and their values.

`selection` narrows a project to what was chosen. `singles`, `items` and the two `*_lists` modules declare the fields in the
terms of `declaration`. `catalogue` finds one by its name, and `values` hands them to the filler.
"""
