"""What the clauses say about construction, materials, equipment and the trial."""
