"""From a TOML file or a dictionary to a checked, frozen scenario."""
