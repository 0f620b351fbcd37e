"""How a site has settled: the monthly table, the profile along the road, bridge heads, and the fill that was lost."""
