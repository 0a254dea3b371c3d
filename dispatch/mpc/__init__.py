"""Optimal dispatch of a site: model predictive control (MPC), and planning with perfect foresight.

A controller plans one month for one design, and writes `Setpoints` for each step. Either simulator then carries them
out with the true physics and ageing, and the next month is planned from the state that it has reached.

The state of the optimal control problem is the energy in the battery. Off the grid, how long the generator has run is a
second one. The problem is solved by dynamic programming (DP).

| Part of the method                                            | Where                    |
|---------------------------------------------------------------|--------------------------|
| The plant model: state, disturbances, limits, transitions     | `model.py`               |
| The forecast of the disturbances                              | `forecast.py`            |
| The stage cost on the grid, convex and piecewise linear       | `stage_cost.py`          |
| The value function, its backward pass, and the policy         | `value_function.py`      |
| Demand charges, by Kelley's cutting-plane method              | `demand_limits.py`       |
| The loops over time on the grid, with the terminal values     | `grid_schedule.py`       |
| Unit commitment off the grid, by DP on a discrete state       | `generator_schedule.py`  |
| The horizons, and what is carried from month to month         | `controllers.py`         |
| The entry point, and the plant model of each design           | `planner.py`             |

Read them in that order. Functions that are marked `inlined` or `called` are compiled by numba, and so are the three
`schedule_` functions that call them. The rest is plain Python and NumPy. The compiled code allocates nothing: it is
handed scratch arrays, and writes its results into arrays. docs/strategies.md says where a plan is not exact.

The methods are the standard ones of these sources, which are cited from general knowledge and were not opened:

- R. Bellman, Dynamic Programming, Princeton University Press, 1957.
- J. B. Rawlings, D. Q. Mayne and M. Diehl, Model Predictive Control: Theory, Computation, and Design, Nob Hill, 2017.
- R. T. Rockafellar, Convex Analysis, Princeton University Press, 1970, for the infimal convolution.
- J. E. Kelley, The cutting-plane method for solving convex programs, J. SIAM 8(4), 1960.
- R. E. Marsten, W. W. Hogan and J. W. Blankenship, The boxstep method for large-scale optimization, Operations
  Research 23(3), 1975.
"""
