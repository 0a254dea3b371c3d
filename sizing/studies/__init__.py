"""The questions that users ask, one function each."""
