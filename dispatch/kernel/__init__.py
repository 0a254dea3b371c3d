"""The compiled simulator. It runs 32 designs at once as the lanes of a vector, with time as the outer loop.

Read it from the inside out:

- `step.py` has the physics of one step of one design, and `records.py` the named tuples that it works with. The grid's
  part in it is in `grid.py`, and `flows.py` has the conversions that both use.
- `loops.py` takes that step in every lane, and `days.py` takes a block of lanes through the days.
- `blocks.py` cuts the designs into blocks, and runs those on threads.
- `memory.py` says where each lane's state lies, and `series.py` looks up what depends on time alone.

A loop over lanes vectorises only if it has no branch. So the physics uses `where`, `minimum`, `&` and `|` where other
code would use `if`. The only `if` in it tests a feature or a constant, and is settled when compiling.
"""
