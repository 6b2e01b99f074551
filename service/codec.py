"""The one place where typed results become something else: Python dictionaries, JSON, a schema, or bytes.

A result is made of dataclasses, enums, lists, dictionaries, numbers, text and NumPy arrays.
Unlike a pickle, no format here can hold code.
"""

import json
import re
from typing import Any, TypeVar

import msgspec
import numpy as np

from ..simulation.checkpoints import checkpoint

Result = TypeVar("Result")
Json = Any  # whatever JSON can hold

_ARRAY_TYPES = ("<f8", "<f4", "<i8", "<u8", "<i4", "|i1", "|b1")


def to_python(result: object) -> Any:
    """Dictionaries and lists, in which NaN and ±∞ stay as they are, and each array is a copy for the caller."""
    return _with_own_arrays(msgspec.to_builtins(result, builtin_types=(np.ndarray, np.float64), enc_hook=_as_number))


def to_json_types(result: object) -> Json:
    """Arrays become lists, and a number that is not finite becomes None."""
    return msgspec.json.decode(msgspec.json.encode(result, enc_hook=_as_list_or_number))


def to_json(result: object, compact: bool = True) -> str:
    """In ASCII, which every console and client can take."""
    return to_json_bytes(result).decode() if compact else json.dumps(to_json_types(result))


def to_json_bytes(result: object) -> bytes:
    """As the compact `to_json`. Only one array at a time becomes a list, which a large map needs."""
    data = msgspec.json.encode(result, enc_hook=_as_list_or_number)
    if data.isascii():
        return data
    return re.sub(rb"[\x80-\xff]+", lambda found: json.dumps(found[0].decode())[1:-1].encode(), data)


def json_schema(result_type: type) -> Json:
    """With every type written out in its place, so that it can be used apart from any document."""
    (schema,), definitions = msgspec.json.schema_components([result_type], ref_template="{name}")

    def written_out(part: Json) -> Json:
        if isinstance(part, list):
            return [written_out(item) for item in part]
        if not isinstance(part, dict):
            return part
        if "$ref" in part:
            part = definitions[part["$ref"]] | {key: value for key, value in part.items() if key != "$ref"}
        return {key: written_out(value) for key, value in part.items()}

    return written_out(schema)


def to_bytes(result: object) -> bytes:
    """For the cache. `from_bytes` gives back the same types and every bit of every number."""
    return msgspec.msgpack.encode(result, enc_hook=_as_parts_or_number)


def from_bytes(data: bytes, result_type: type[Result]) -> Result:
    return msgspec.msgpack.decode(data, type=result_type, dec_hook=_from_parts)


def to_frame(message: object) -> bytes:
    """For the page, whose `frames.js` reads the arrays in place.

    Four bytes give the length of the rest, and four more that of a JSON text. Each array stands in it as
    {"$": [type, shape, offset]}, and its data follow the text, aligned to eight bytes.
    """
    arrays = bytearray()

    def reference(value: Any) -> Any:
        if not isinstance(value, np.ndarray):
            return _as_number(value)
        offset = len(arrays)
        arrays.extend(value.tobytes())
        arrays.extend(bytes(-len(arrays) % 8))
        return {"$": [value.dtype.str, value.shape, offset]}

    text = msgspec.json.encode(message, enc_hook=reference)
    text += b" " * (-(4 + len(text)) % 8)
    return b"".join([_as_length(4 + len(text) + len(arrays)), _as_length(len(text)), text, arrays])


def _with_own_arrays(value: Any) -> Any:
    """A result's arrays are read-only, and can be views of one another."""
    if isinstance(value, dict):
        return {key: _with_own_arrays(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(map(_with_own_arrays, value))
    return value.copy() if isinstance(value, np.ndarray) else value


def _as_length(length: int) -> bytes:
    return length.to_bytes(4, "little")


def _as_number(value: Any) -> Any:
    if not isinstance(value, np.generic):
        raise NotImplementedError(f"A result cannot hold a {type(value).__name__}.")
    return value.item()


def _as_list_or_number(value: Any) -> Any:
    checkpoint()
    return value.tolist() if isinstance(value, np.ndarray) else _as_number(value)


def _as_parts_or_number(value: Any) -> Any:
    return (value.dtype.str, value.shape, value.tobytes()) if isinstance(value, np.ndarray) else _as_number(value)


def _from_parts(wanted: type, parts: Any) -> np.ndarray:
    dtype, shape, data = parts
    if wanted is not np.ndarray or dtype not in _ARRAY_TYPES:
        raise NotImplementedError(f"A result cannot hold a {wanted.__name__} of {dtype}.")
    return np.frombuffer(data, dtype).reshape(shape)
