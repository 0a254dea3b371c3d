"""Measurements, each side by side in one run: `python3 run.py benchmark [NAME...]`."""
