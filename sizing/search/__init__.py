"""The searches, which choose the designs to simulate.

`axes.py`, `automatic.py` and `space.py` define the designs on offer, and `evaluation.py` turns any of them into a
record. `optimiser.py` finds the cheapest design or the front, with `nsga2.py` and `local_search.py`, and
`min_battery.py` the smallest battery. `monte_carlo.py`, `chance_constraint.py` and `confidence.py` make an answer hold
in many futures. `diagnosis.py` and `overload.py` say why there is none.
"""
