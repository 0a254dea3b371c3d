"""The compiled back end: designs are vector lanes, and time is the outer loop."""
