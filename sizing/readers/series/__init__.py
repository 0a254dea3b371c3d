"""Turn stamped rows into values on even steps, through time zones and gaps, and cut them to whole years."""
