"""From a TOML file or a dictionary to a checked, frozen scenario.

Each section of the file is a pydantic class, and each key is a field of it. The docstring under a field is that key's
entry in docs/scenario.md. `site.py` and `car.py` put the sections together, and `loading.py` is the way in.
"""
