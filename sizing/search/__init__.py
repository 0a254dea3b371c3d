"""Choose which designs to simulate: all on a grid, the smallest that passes, or by NSGA-II."""
