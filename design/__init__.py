"""Chapter 3: capacity, settlement and stability, as designed and as built. Pure functions, no I/O."""
