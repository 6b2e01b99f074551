"""JSON with NumPy arrays, as bytes: for the cache and for the page. Unlike a pickle, it cannot hold code.

Four bytes give the length of the JSON. Each array stands in it as {"$": [type, shape, offset]}, and its data
follow, aligned to eight bytes.
"""

import json
import math
from typing import Any

import numpy as np

_TYPES = ("<f8", "<f4", "<i8", "<i4", "|i1", "|b1")


def pack(value: Any) -> bytes:
    """Outside arrays, a number that is not finite becomes null."""
    chunks: list[bytes] = []
    size = 0

    def reference(array: np.ndarray) -> dict[str, Any]:
        nonlocal size
        chunks.append(array.tobytes() + bytes(-array.nbytes % 8))
        size += len(chunks[-1])
        return {"$": [array.dtype.str, array.shape, size - len(chunks[-1])]}

    header = json.dumps(plain(value, reference), allow_nan=False, separators=(",", ":")).encode()
    header += b" " * (-(len(header) + 4) % 8)
    return b"".join([len(header).to_bytes(4, "little"), header, *chunks])


def unpack(data: bytes) -> Any:
    start = 4 + int.from_bytes(data[:4], "little")

    def array(item: dict[str, Any]) -> Any:
        if "$" not in item:
            return item
        kind, shape, offset = item["$"]
        return np.frombuffer(data, _TYPES[_TYPES.index(kind)], math.prod(shape), start + offset).reshape(shape)

    return json.loads(data[4:start], object_hook=array)


def as_lists(array: np.ndarray) -> Any:
    return np.where(np.isfinite(array), array, None).tolist()  # type: ignore[call-overload]


def plain(value: Any, convert_array: Any = as_lists) -> Any:
    """The same value in strict JSON's types."""
    if isinstance(value, dict):
        return {key: plain(item, convert_array) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, convert_array) for item in value]
    if isinstance(value, np.ndarray):
        return convert_array(value) if value.ndim else plain(value.item())
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
