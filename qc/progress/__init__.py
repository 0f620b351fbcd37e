"""How far the work has come: along the road, day by day, and toward its end. It decides no verdict."""
