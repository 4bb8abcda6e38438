"""Frozen records that turn into JSON and back, so that one job can use another's tuning."""

import dataclasses
import hashlib
import importlib
import json
from typing import Any

import numpy as np


class Stored:
    """Marks a dataclass whose fields are numbers, text, arrays, containers or other records."""


def encode(value: Any) -> Any:
    if isinstance(value, Stored):
        assert dataclasses.is_dataclass(value)
        fields = {f.name: encode(getattr(value, f.name)) for f in dataclasses.fields(value)}
        return {"$record": f"{type(value).__module__}:{type(value).__name__}", **fields}
    if isinstance(value, np.ndarray):
        return {"$array": value.ravel().tolist(), "shape": value.shape, "dtype": str(value.dtype)}
    if isinstance(value, dict):
        return {key: encode(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [encode(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def decode(value: Any) -> Any:
    if isinstance(value, list):
        return [decode(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "$array" in value:
        return np.array(value["$array"], value["dtype"]).reshape(value["shape"])
    fields = {key: decode(item) for key, item in value.items() if key != "$record"}
    if "$record" not in value:
        return fields
    module, name = value["$record"].split(":")
    kind = module.startswith("rarebit.") and getattr(importlib.import_module(module), name, None)
    if not (isinstance(kind, type) and issubclass(kind, Stored)):
        raise ValueError(f"{value['$record']} is not one of rarebit's records")
    return kind(**fields)


def digest(*content: Any) -> str:
    """A short name that depends on `content` alone."""
    text = json.dumps(encode(content), sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:20]
