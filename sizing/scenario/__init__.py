"""From a TOML file or a dictionary to a checked, frozen scenario."""

describes_keys = True
"""Whether each key's docstring becomes its `description`. That parses the source, which a command has no time for."""
