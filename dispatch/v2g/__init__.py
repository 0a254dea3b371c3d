"""The plan for when a car charges and sells, once wear is paid for. It is a mixed-integer linear programme.

`problem.py` has its inputs, and `model.py` the Pyomo model. `optimiser.py` solves it once, with `arrays.py`, `highs.py`
and `warm_start.py`. `foresight.py` repeats that, to refine the prices of wear or to roll the horizon. `schedule.py` has
what follows from a schedule, and the rules that a plan is compared with.
"""
