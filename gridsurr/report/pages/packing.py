"""Numbers and tables packed small for a page. assets/page.js unpacks them."""

import base64
import json
import zlib
from typing import Any

import numpy as np
import pandas as pd


def _deflated(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 6 if len(data) < 200_000 else 1)).decode()


def packed(values: Any, kind: str) -> str:
    """Numbers as base64 of their deflated bytes, all the lowest bytes first, which pack better so."""
    planes = np.ascontiguousarray(values, dtype=f"<{kind}").view(np.uint8).reshape(-1, np.dtype(kind).itemsize).T
    return _deflated(planes.tobytes())


def packed_table(frame: pd.DataFrame, floats: str = "f8") -> list[dict[str, str]]:
    """Each column: numbers as they are, and anything else as positions in a list of words."""
    columns = []
    for name, values in frame.items():
        if values.dtype.kind in "iuf":
            kind = floats if values.dtype.kind == "f" else "f8"
            column = {"kind": kind, "values": packed(values.to_numpy(float, na_value=np.nan), kind)}
        else:
            positions, words = pd.factorize(values.astype("str").fillna(""))
            listed = _deflated(json.dumps(words.tolist(), separators=(",", ":")).encode())
            column = {"kind": "u4", "values": packed(positions, "u4"), "words": listed}
        columns.append({"name": str(name), **column})
    return columns


def script_json(data: Any) -> str:
    """JSON that cannot end the script element that holds it."""
    return json.dumps(data, separators=(",", ":")).replace("<", r"\u003c")
