"""Results as JSON: null for NaN, and big tables a piece at a time."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass
from typing import Any

import numpy as np
import pandas as pd

_ROWS_A_PIECE = 2000


def plain(value: Any) -> Any:
    """Convert a value to JSON's own types. A table becomes a list of records."""
    if isinstance(value, pd.DataFrame):
        names = value.columns.tolist()
        columns = [[None if cell != cell else cell for cell in cells.tolist()] for _, cells in value.items()]
        return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
    if isinstance(value, Mapping) or is_dataclass(value):
        return {key: plain(item) for key, item in (value if isinstance(value, Mapping) else vars(value)).items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_pieces(document: Mapping[str, Any]) -> Iterator[str]:
    """Yield a JSON object piece by piece, with one key a line, and in a table one record a line."""
    encode = json.JSONEncoder(allow_nan=False).encode
    for count, (key, value) in enumerate(document.items()):
        yield f"{',' if count else '{'}\n  {encode(key)}: "
        if isinstance(value, pd.DataFrame) and len(value):
            for start in range(0, len(value), _ROWS_A_PIECE):
                records = map(encode, plain(value.iloc[start : start + _ROWS_A_PIECE]))
                yield ("," if start else "[") + "\n    " + ",\n    ".join(records)
            yield "\n  ]"
        else:
            yield json.dumps(plain(value), indent=2, allow_nan=False).replace("\n", "\n  ")
    yield "\n}\n"
