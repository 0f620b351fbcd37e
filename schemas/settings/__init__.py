"""What a person sets: a project's sites and designs, and the inputs of calculations."""
