"""What reading one record kind needs beyond its declaration."""
