"""These models are of an electric car: its parameters, the power that a drive takes, and driving style."""
