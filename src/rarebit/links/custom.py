"""A user's own receiver, as a black box."""

import inspect
from collections.abc import Callable
from functools import cached_property
from typing import Any, Literal

import numpy as np
from pydantic import Field, field_validator, model_validator

from rarebit.arrays import Array
from rarebit.errors import ReceiverError, SettingError
from rarebit.links.base import GaussianLink
from rarebit.links.receiver_file import describe, load_function, split_reference
from rarebit.spec import suggestion


class Custom(GaussianLink):
    """P(function(z, **args) > 0), for z an (n, dimensions) array of standard normals.

    `function` is a callable or `file.py:name`. It returns n numbers, or n booleans.
    """

    type: Literal["custom"] = "custom"
    function: str | Callable[..., Any]
    dimensions: int = Field(ge=1, le=1000)
    args: dict[str, Any] = Field(default_factory=dict)

    @field_validator("args")
    @classmethod
    def _no_nan(cls, args: dict[str, Any]) -> dict[str, Any]:
        for key, value in args.items():
            if isinstance(value, float) and np.isnan(value):
                raise SettingError(f"the argument `{key}` is NaN", "args", key)
        return args

    @model_validator(mode="after")
    def _takes_its_arguments(self) -> "Custom":
        receiver = self._receiver
        try:
            signature = inspect.signature(receiver)
        except (TypeError, ValueError):
            return self  # built-ins have no signature to check
        keywords = list(signature.parameters)[1:]
        open_ended = any(p.kind == p.VAR_KEYWORD for p in signature.parameters.values())
        for key in self.args:
            if key not in keywords and not open_ended:
                message = f"`{self.name}` has no argument `{key}`: {suggestion(key, keywords)}"
                raise SettingError(message, "args", key)
        try:
            signature.bind(None, **self.args)
        except TypeError as error:
            raise SettingError(f"`{self.name}` cannot be called: {error}", "function") from None
        return self

    @cached_property
    def _receiver(self) -> Callable[..., Any]:
        return load_function(self.function) if isinstance(self.function, str) else self.function

    @property
    def name(self) -> str:
        if isinstance(self.function, str):
            return split_reference(self.function)[1]
        return getattr(self.function, "__name__", type(self.function).__name__)

    @property
    def quantity(self) -> str:
        return "probability"

    @property
    def noise_width(self) -> int:
        return self.dimensions

    @property
    def structure(self) -> Literal["unknown"]:
        return "unknown"

    @property
    def seconds_per_trial(self) -> float:
        return 5e-7 + 2e-8 * self.dimensions

    def identity(self) -> dict[str, Any]:
        # Objects print their address, which would change the random stream from run to run.
        plain = str | int | float | list | tuple | dict | np.ndarray | np.generic | None
        args = {k: v if isinstance(v, plain) else type(v).__name__ for k, v in self.args.items()}
        return {"type": self.type, "name": self.name, "dimensions": self.dimensions, "args": args}

    def metric(self, z: Array) -> Array:
        try:
            # A copy, since receivers often work in place and the weights need the original.
            returned = self._receiver(np.array(z, dtype=float, order="C"), **self.args)
            metric = np.asarray(returned)
        except (Exception, SystemExit) as error:
            raise ReceiverError(f"the function `{self.name}` raised {describe(error)}") from error
        if metric.dtype.kind not in "biuf":
            kind = metric.dtype if isinstance(returned, np.ndarray) else type(returned).__name__
            raise ReceiverError(f"the function `{self.name}` returned {kind}, not real numbers")
        if metric.shape != (len(z),):
            raise ReceiverError(
                f"the function `{self.name}` returned the shape {metric.shape} for z of shape"
                f" {z.shape}; it should return one value for each row, shape ({len(z)},)"
            )
        if np.isnan(metric).any():
            row = np.array2string(z[np.isnan(metric).argmax()], precision=3, threshold=8)
            raise ReceiverError(f"the function `{self.name}` returned NaN, for z = {row}")
        return metric.astype(float)
