"""What happens step by step: the lifetime simulator, the planners of sites and cars, and what a life costs."""
