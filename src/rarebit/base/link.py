"""What every link offers."""

from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from rarebit.arrays import Array, Rng
from rarebit.spec import Spec
from rarebit.stored import Stored

Decibels = Annotated[float, Field(ge=-100, le=200)]
Probability = Annotated[float, Field(ge=0, le=1)]
_COLUMN_MB = 4 * 5000 * 8e-6  # four copies of a search's largest batch


@dataclass(frozen=True)
class Reference:
    value: float
    kind: Literal["exact", "bound"] = "exact"


@dataclass(frozen=True)
class Boundaries(Stored):
    """Half-spaces `noise · normals[j] > distances[i, j]` that together hold every error of trial
    i. Normals have unit length; an infinite distance marks a half-space that does not apply."""

    normals: Array
    distances: Array


@dataclass(frozen=True)
class Columns:
    """A run of z's columns that the link's author named as one input, and how it is read: in
    full as `noise`, as `data` such as bits or symbols, as a `uniform` value, or as a rare
    `state` that a threshold switches."""

    name: str
    start: int
    stop: int
    role: Literal["noise", "data", "uniform", "state"]


@dataclass(frozen=True)
class Checkup:
    """What `trials` evaluations showed of a link itself: `doubts` about weighting its trials, and
    `traits` of its output."""

    trials: int = 0
    doubts: tuple[str, ...] = ()
    traits: tuple[str, ...] = ()


@dataclass(frozen=True)
class Assumption:
    """What rarebit chose where the keys were silent. If it is `doubtful`, another choice fits them
    as well and gives another answer, so no result is reliable."""

    text: str
    doubtful: bool = False


class Link(Spec):
    type: str
    family: ClassVar[str]  # the package under `links/` that samples it
    # Keys that name a file, which a study looks for beside itself. `identity` should hold what
    # the file says in place of its path.
    file_keys: ClassVar[tuple[str, ...]] = ()
    code_key: ClassVar[str] = ""  # the key that may name a user's code, which is given `args`
    misread_key: ClassVar[str] = ""  # where a study points to for its `misreading`
    decodes: ClassVar[bool] = False  # with kernels that a study compiles before its jobs

    @classmethod
    def names_file(cls, key: str, value: Any) -> bool:
        """Whether this value of one of its `file_keys` has to be a file's name."""
        return value is not None

    @property
    def files(self) -> dict[str, Any]:
        given = {key: getattr(self, key) for key in self.file_keys}
        return {key: value for key, value in given.items() if self.names_file(key, value)}

    @property
    def default_rse(self) -> float:
        return 0.02

    @property
    def user_code(self) -> str | Callable[..., Any] | None:
        """It may be slow, be edited, or kill its process."""
        return getattr(self, self.code_key, None)

    @property
    def width(self) -> int:
        """The standard normals of a trial."""
        raise NotImplementedError

    def rehearse(self, z: Array) -> None:
        """Run the user's code on these, so that it can be timed."""
        raise NotImplementedError

    @property
    def default_budget(self) -> int | None:
        """In trials. With None, each sampler has its own."""
        return None

    @property
    def quantity(self) -> str:
        return "BER"

    @property
    def ceiling(self) -> float:
        """The most that the quantity can be."""
        return np.inf if self.quantity in ("area", "volume") else 1.0

    @property
    def seconds_per_trial(self) -> float:
        """A rough cost of plain simulation, used only to size jobs and shards."""
        raise NotImplementedError

    @property
    def seconds_per_failure(self) -> float | None:
        """A rough cost of a trial that errs, if that is more. It sizes jobs, and never shards."""
        return None

    @property
    def seconds_per_particle(self) -> float | None:
        """A rough cost of a trial of splitting, if the link needs that. It too sizes only jobs."""
        return None

    @property
    def megabytes(self) -> float:
        """The part of a run's memory that grows with the link."""
        return 0.0

    @property
    def uses_threads(self) -> bool:
        """Whether its search is faster on several cores."""
        return False

    def plain_timing(self) -> tuple[Hashable, int]:
        """A key shared by links whose plain simulation is as fast, and the units to time it on."""
        raise NotImplementedError

    def reference(self) -> Reference | None:
        """An independent value to compare with. No estimator reads it."""
        return None

    def examine(self, rng: Rng, allowance: int, draw: Callable[[int], Array] | None) -> Checkup:
        """Check code that is not ours. `draw`, if given, yields that many points near errors."""
        return Checkup()

    @property
    def misreading(self) -> str | None:
        """A sign, in its keys alone, that another link was meant."""
        return None

    @property
    def assumption(self) -> Assumption | None:
        """Shown with each of its results."""
        return None

    def notes_on(self, traits: Collection[str], estimate: float) -> list[str]:
        """Signs that the estimate is not of the quantity that was meant."""
        return [self.misreading] if self.misreading else []

    def identity(self) -> dict[str, Any]:
        """What defines the link's random streams. Defaults are left out, so that a key added in
        a later version changes no result."""
        return {"type": self.type, **self.model_dump(exclude_defaults=True)}


class GaussianLink(Link):
    """A deterministic function of standard normals z, one row to a trial.

    The first `noise_width` columns are the channel noise. The rest are the *conditions*: data
    (a bit is a sign), fading and jitter.
    """

    family: ClassVar[str] = "gaussian"
    # Whether errors may lie in a narrow range of z, which single-precision draws would hit too often.
    has_narrow_errors: ClassVar[bool] = False

    @property
    def noise_width(self) -> int:
        raise NotImplementedError

    @property
    def condition_width(self) -> int:
        return 0

    @property
    def width(self) -> int:
        return self.noise_width + self.condition_width

    @property
    def seconds_per_trial(self) -> float:
        return 5e-9 * self.width

    @property
    def megabytes(self) -> float:
        return _COLUMN_MB * self.width

    def plain_timing(self) -> tuple[Hashable, int]:
        return (self.type, self.width, self.seconds_per_trial), max(256, 2**17 // self.width)

    @property
    def structure(self) -> Literal["half-spaces", "fading", "memory", "unknown"]:
        """What makes errors likely, besides noise that crosses `boundaries`: nothing, a fade in
        the first two conditions, the neighbouring data, or something that must be searched for."""
        return "half-spaces"

    @property
    def named_columns(self) -> tuple[Columns, ...]:
        """All of z's columns in order, or none if nothing is known of them."""
        return ()

    @property
    def score_per_error(self) -> float:
        """The score of a typical error when errors are rare."""
        return 1.0

    def metric(self, z: Array) -> Array:
        """The decision metric, positive exactly where the receiver errs."""
        raise NotImplementedError

    def score(self, z: Array) -> Array:
        """Each trial's share of wrong bits or symbols. Its mean is the quantity."""
        return self.metric(z) > 0

    def scores(self, z: Array) -> tuple[Array, Array]:
        """The score, and what plain Monte Carlo would score, which gains are measured against."""
        scores = self.score(z).astype(float)
        return scores, scores

    def boundaries(self, conditions: Array) -> Boundaries | None:
        return None


def linear(decibels: float) -> float:
    return 10 ** (decibels / 10)


def signs(normals: Array) -> Array:
    return np.copysign(1, normals)
