"""The models say what each part of a system does, as pure functions and frozen sets of parameters."""
