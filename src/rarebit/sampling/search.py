"""Finding the error regions of a black box, and checking that none is left out.

The search runs in rounds of growing size. Each looks afresh in two unrelated ways: it descends
from errors scattered by wide noise, and it climbs the metric by subset simulation. What the
proposal does not yet cover is added, and the proposal is refitted. It is trusted only after a
round that found nothing new.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import special

from rarebit.arrays import Array, Rng, log_sum_exp, normalised
from rarebit.inference.verdicts import Audit
from rarebit.links.base import GaussianLink
from rarebit.sampling.descent import descend
from rarebit.sampling.fitting import Cover, Errors, fit, refit, sample_errors
from rarebit.sampling.mixture import Component, spherical
from rarebit.sampling.probe import OutOfCalls, Probe, scattered_errors, useful_scale
from rarebit.sampling.subset import climb

ROUND_SIZES = (1, 1, 2, 4, 8, 16, 32, 32)
_THOROUGH_ROUNDS = 5
_COMMON_ERRORS = 0.03
_LOG_UNCOVERED = np.log(300)  # a value this many times the answer marks a point as uncovered
_NEW_SHARE = 0.01
_MAX_COMPONENTS = 1200


@dataclass
class Search:
    """The state of a search, and after `run` its outcome. With no `cover`, plain Monte Carlo is
    the best there is: errors are `common`, or none were found."""

    probe: Probe
    rng: Rng
    cover: Cover | None = None
    errors: Errors | None = None
    common: bool = False
    scale: float | None = None
    doubt: str = "the budget ended before the search for error regions could be checked"
    centres: list[Array] = field(default_factory=list)
    rounds: int = 0

    @classmethod
    def run(cls, link: GaussianLink, rng: Rng, allowance: int) -> "Search":
        search = cls(Probe(link, allowance), rng)
        try:
            plain = rng.standard_normal((min(300, allowance), link.width))
            search.common = (search.probe.metric(plain) > 0).sum() >= max(
                _COMMON_ERRORS * len(plain), 5
            )
            if not search.common:
                search._run_rounds()
        except OutOfCalls:
            pass
        return search

    def _run_rounds(self) -> None:
        cost_per_size = 0.0
        for size in ROUND_SIZES:
            settled = self.rounds >= 2 and not self.doubt
            if settled and self.probe.calls + size * cost_per_size > self.probe.allowance:
                return
            before = self.probe.calls
            self._round(size)
            self.rounds += 1
            cost_per_size = (self.probe.calls - before) / size
            if self.rounds >= _THOROUGH_ROUNDS and not (self.cover and self.doubt):
                return

    @property
    def log_answer(self) -> float:
        return self.errors.log_total if self.errors else -np.inf

    def audit(self) -> Audit | None:
        """How well the proposal covers the last errors drawn, which another one may have drawn."""
        if not (self.cover and self.errors and len(self.errors.points)):
            return None
        return Audit.of(self.errors.log_masses, self._log_values(self.errors))

    def _log_values(self, errors: Errors) -> Array:
        assert self.cover
        return errors.log_scores + self.cover.mixture.log_weight(None, errors.points)

    def _uncovered(self, points: Array) -> Array:
        if self.cover is None:
            return np.ones(len(points), bool)
        return self.cover.mixture.log_weight(None, points) > self.log_answer + _LOG_UNCOVERED

    def _round(self, size: int) -> None:
        probe, rng = self.probe, self.rng
        if self.scale is None:
            self.scale = useful_scale(probe, rng, 64 * size)[0]
        known = len(self.centres)
        typical = np.zeros((0, probe.width))
        if self.scale:
            typical = self._descend_from(scattered_errors(probe, rng, 400 * size, self.scale), size)
        # Deeper than this, subset simulation would cost more than it could tell.
        depth = max(self.log_answer - 9, -60.0) if self.centres else -250.0
        climbed, log_climbed = climb(probe, rng, 96 * size, depth)
        strays = rng.permutation(climbed[self._uncovered(climbed)])
        typical = np.vstack([typical, self._descend_from(strays[: 4 * size], size)])

        centres = np.array(self.centres[known:]).reshape(typical.shape)
        log_reach = special.log_ndtr(-np.linalg.norm(centres, axis=1))
        matter = log_reach > max(self.log_answer - 12, log_reach.max(initial=-np.inf) - 30)
        new = [spherical(centre) for centre in centres[self._uncovered(typical) & matter]]
        if new or len(strays):
            self.doubt = "the search was still finding new error regions when it had to stop"
            new += self._broad_components(climbed, centres)
        found_new = self._refine(new, size)
        if self.errors is None:
            return
        if found_new:
            self.doubt = "the search was still finding new error regions when it had to stop"
        elif log_climbed > self.log_answer + 5.5 or (
            log_climbed > self.log_answer - 2 and self._uncovered(climbed).mean() > 0.5
        ):
            self.doubt = "subset simulation found errors that the proposal does not cover"
        else:
            self.doubt = ""

    def _descend_from(self, starts: Array, size: int) -> Array:
        """Descend from the starts that no known region explains. Returns their typical errors."""
        width, typical = self.probe.width, [np.zeros((0, self.probe.width))]
        limit, batch = self.probe.calls + size * (900 + 10 * width), 2 * size
        while self.probe.calls < limit:
            starts = starts[~self._explained(starts)]
            if not len(starts):
                break
            centres, near = descend(self.probe, self.rng, starts[: min(batch, 16)])
            self.centres.extend(centres)
            typical.append(near)
            starts = starts[len(centres) :]
        return np.vstack(typical)

    def _explained(self, points: Array) -> Array:
        """Whether each point lies beyond the tangent plane of a known region. A region much
        smaller than its half-space explains nothing, since another may hide behind it."""
        centres = np.array(self.centres).reshape(-1, self.probe.width)
        distances = np.linalg.norm(centres, axis=1)
        ceiling = self.log_answer + 4 if self.errors else np.inf
        flat = (special.log_ndtr(-distances) < ceiling) & (distances > 1)
        return (points @ centres[flat].T > 0.98 * distances[flat] ** 2).any(axis=1)

    def _broad_components(self, climbed: Array, centres: Array) -> list[Component]:
        """Candidates for regions that no single centre describes: shells, rings and slivers."""
        width = self.probe.width
        origin, broad = np.zeros(width), []
        if len(climbed) >= 8:
            weights = np.full(len(climbed), 1 / len(climbed))
            broad.append(fit(spherical(origin), climbed, weights, len(climbed) / 2))
            broad.append(spherical(origin, max(float(np.sqrt((climbed**2).mean())), 1e-4)))
        every = np.array(self.centres).reshape(-1, width)
        if len(centres) and len(every) > 1:
            powers = (every**2).sum(axis=1)
            nearest = every[powers < 1.5 * powers.min() + 1][-4 * width :]
            _, sizes, axes = np.linalg.svd(nearest, full_matrices=False)
            axes = axes[sizes > 0.03 * sizes[0]]
            power = float((nearest**2).sum(axis=1).mean()) + 2
            if 1 < len(axes) < min(len(nearest), width) and power > len(axes):
                stds = np.full(len(axes), np.sqrt(power / len(axes)))
                broad.append(Component(origin, axes, stds))
            elif power > width:
                broad.append(spherical(origin, np.sqrt(power / width)))
        return broad

    def _refine(self, new: list[Component], size: int) -> bool:
        """Refit with the `new` components, and adopt the result if it is clearly better. Keeping
        the proposal otherwise keeps its shards valid. Returns whether a region had been missed."""
        old, probe, rng = self.cover, self.probe, self.rng
        if old and self.errors and not new and self._log_moment(self.errors) < np.log(3):
            return False
        components = [*(old.components if old else []), *new][:_MAX_COMPONENTS]
        if not components:
            return False
        shares = np.full(len(components), 1 / len(components))
        if old:
            shares = (shares + np.pad(old.shares, (0, len(components) - len(old.shares)))) / 2
        trial = Cover(components, shares, self.scale or 2.0)
        count = max(size * min(250 + 3 * probe.width, 800), 40 * len(components))
        count = min(count, 2**23 // probe.width)
        for exploring in (0.3, 0.1, 0.0):
            trial = refit(trial, sample_errors(probe, rng, trial.mixture, count), exploring)
        errors = sample_errors(probe, rng, trial.mixture, count)
        if not len(errors.points):
            return False
        if old is None:
            self.cover, self.errors = trial, errors
            return True
        log_ratios = self._log_values(errors) - errors.log_total
        log_moment = (
            float(log_sum_exp(2 * errors.log_masses) + np.log(count)) - 2 * errors.log_total
        )
        missed = normalised(errors.log_masses)[log_ratios > _LOG_UNCOVERED + log_moment].sum()
        if missed > 1e-4 or log_moment < self._log_moment(errors) - 0.3:
            self.cover = trial
        self.errors = errors
        return bool(missed > _NEW_SHARE)

    def _log_moment(self, errors: Errors) -> float:
        """ln(1 + relative variance) of the present proposal."""
        moment = log_sum_exp(errors.log_masses + self._log_values(errors))
        return float(moment) - 2 * errors.log_total
