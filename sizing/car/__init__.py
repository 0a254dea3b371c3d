"""From the scenario of a car to the inputs of its studies."""
