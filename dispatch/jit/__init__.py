"""The machinery that compiles the kernel and the planners with numba. It holds no physics."""
