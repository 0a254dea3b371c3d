"""Where long work runs, and how it survives being stopped."""
