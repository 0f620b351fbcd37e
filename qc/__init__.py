"""Construction checks, test results and the acceptance verdict. Pure functions, no I/O."""
