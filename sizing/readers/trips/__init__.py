"""Drives: built-in cycles, tables of speed or position, GPX and LeafSpy logs."""
