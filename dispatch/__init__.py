"""What happens step by step: the lifetime simulator."""
