"""What each part of a system does: pure functions and frozen parameter sets."""
