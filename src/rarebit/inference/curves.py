"""Carrying a BER curve further with the fit a·Q(√(b·γ)), where γ is the linear Eb/N0."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from rarebit.arrays import Array
from rarebit.inference.intervals import SMALLEST, Z_95, Finding
from rarebit.inference.tail_model import SIGNIFICANCE, decades_beyond

MIN_POINTS = 3
_ASSUMED_RSE = 0.1  # of a point with no error count: the customary 100 errors
_MODEL_RSE = 0.02  # no real curve is exactly a Q-function
_EXPONENT_SPREAD = 0.1
_WATERFALL_BER = 0.05
_MAX_DECADES_WIDE = 4


@dataclass(frozen=True)
class Curve:
    """Points in ascending `x_db`. An `rse` is NaN if unknown, and a `ber` is 0 with no errors."""

    x_db: Array
    ber: Array
    rse: Array

    def __getitem__(self, chosen: Array | slice) -> "Curve":
        return Curve(self.x_db[chosen], self.ber[chosen], self.rse[chosen])

    def __len__(self) -> int:
        return len(self.x_db)

    @property
    def spread(self) -> Array:
        """The standard deviation of ln BER."""
        return np.hypot(np.where(np.isnan(self.rse), _ASSUMED_RSE, self.rse), _MODEL_RSE)


@dataclass(frozen=True)
class _Fit:
    """`theta` is ln a, ln b at the last point, and then the `extra` parameter if there is one: a
    free `exponent` of γ, or the logarithm of a `floor`."""

    points: Curve
    extra: str
    theta: Array
    covariance: Array
    chi_square: float

    @classmethod
    def of(cls, points: Curve, extra: str = "", prior: float = 0.0) -> "_Fit":
        """With a `prior`, the exponent is expected within about that much of 1."""
        last = math.log(points.ber[-1])
        start = [0.0, 2 * math.log(max(-special.ndtri(min(points.ber[-1], 0.4)), 0.1))]
        start += {"": [], "exponent": [1.0], "floor": [last - 1]}[extra]
        low, high = {"": ([], []), "exponent": ([0.05], [10]), "floor": ([last - 30], [0])}[extra]

        def residuals(theta: Array) -> Array:
            model = _log_ber(theta, extra, points.x_db - points.x_db[-1])
            misfit = (model - np.log(points.ber)) / points.spread
            return np.append(misfit, (theta[2] - 1) / prior) if prior else misfit

        best = optimize.least_squares(residuals, start, bounds=([-50, -20, *low], [50, 10, *high]))
        return cls(points, extra, best.x, np.linalg.pinv(best.jac.T @ best.jac), 2 * best.cost)

    @property
    def freedom(self) -> int:
        return len(self.points) - len(self.theta)

    @property
    def is_good(self) -> bool:
        return special.chdtrc(max(self.freedom, 1), self.chi_square) > SIGNIFICANCE

    def log_ber(self, x_db: Array) -> Array:
        return _log_ber(self.theta, self.extra, x_db - self.points.x_db[-1])

    def spread_at(self, x_db: float) -> float:
        offset = np.array([x_db - self.points.x_db[-1]])
        slope = optimize.approx_fprime(
            self.theta, lambda t: _log_ber(t, self.extra, offset)[0], 1e-7
        )
        scatter = max(self.chi_square / max(self.freedom, 1), 1)
        return math.sqrt(max(slope @ self.covariance @ slope, 0) * scatter)


def _log_ber(theta: Array, extra: str, offset_db: Array) -> Array:
    exponent = theta[2] if extra == "exponent" else 1.0
    log_power = np.minimum(theta[1] + exponent * offset_db * math.log(10) / 10, 50)
    waterfall = theta[0] + special.log_ndtr(-np.exp(log_power / 2))
    return np.logaddexp(waterfall, theta[2]) if extra == "floor" else waterfall


@dataclass(frozen=True)
class CurveFit:
    curve: Curve
    fit: _Fit
    rival: _Fit
    doubts: tuple[str, ...]

    @property
    def used(self) -> Curve:
        return self.fit.points

    @property
    def lowest_measured(self) -> float:
        return float(self.curve.ber[self.curve.ber > 0].min())

    def at(self, x_db: float) -> Finding:
        """The interval also spans a fit with a looser exponent, for doubt about the model."""
        ends: list[float] = []
        for fit in (self.rival, self.fit):
            centre, spread = float(fit.log_ber(np.array([x_db]))[0]), fit.spread_at(x_db)
            ends += [centre - Z_95 * spread, centre + Z_95 * spread]
        estimate, low, high = (math.exp(min(x, 0)) for x in (centre, min(ends), max(ends)))
        finding = Finding(
            estimate, low, max(high, SMALLEST), spread, self.doubts, extrapolated=True
        )
        doubts = []
        if x_db < self.used.x_db[0]:
            doubts.append(f"the fit does not cover values below {self.used.x_db[0]:g} dB")
        if max(ends) - min(ends) > _MAX_DECADES_WIDE * math.log(10) or estimate < SMALLEST:
            doubts.append(f"the interval spans more than {_MAX_DECADES_WIDE} decades")
        decades = decades_beyond(max(estimate, SMALLEST), self.lowest_measured)
        notes = [f"{decades:.1f} decades beyond the data" if decades else "within the data's range"]
        if empty := int((self.curve.ber == 0).sum()):
            notes.append(f"{empty} point{'s' * (empty > 1)} with no errors left out")
        return replace(finding, doubts=(*self.doubts, *doubts), notes=tuple(notes))


def fit_curve(curve: Curve) -> CurveFit:
    """Fit the waterfall, leaving out its top points one by one until the rest follow the model."""
    points = curve[curve.ber > 0]
    if (points.ber <= _WATERFALL_BER).sum() > MIN_POINTS:
        points = points[int((points.ber <= _WATERFALL_BER).argmax()) :]
    fit = _Fit.of(points)
    while not fit.is_good and len(fit.points) > max(MIN_POINTS + 1, len(points) // 2):
        fit = _Fit.of(fit.points[1:])
    doubts = []
    if points.ber[-1] > points.ber.max() / 3:
        doubts.append("poor fit: the curve hardly falls, as on an error floor")
    elif _bends_into_floor(points, fit):
        doubts.append("the curve is bending into an error floor, so the true rate is likely higher")
    elif not fit.is_good:
        doubts.append("poor fit: the points do not follow a Q-function")
    elif fit.chi_square - _Fit.of(fit.points, "exponent").chi_square > 12:
        doubts.append("poor fit: the curve steepens at another pace than a Q-function")
    elif not -9 < fit.theta[0] < 14 or np.exp(fit.theta[1]) < 1:
        doubts.append("poor fit: no plausible Q-function passes through the points")
    if np.isnan(fit.points.rse).all() and fit.freedom >= 2:
        # With no error counts, points that scatter little are more precise than assumed.
        scatter = math.sqrt(min(fit.chi_square / special.chdtri(fit.freedom, 0.95), 1))
        fit = _Fit.of(replace(fit.points, rse=np.full(len(fit.points), _ASSUMED_RSE * scatter)))
    return CurveFit(curve, fit, _Fit.of(fit.points, "exponent", _EXPONENT_SPREAD), tuple(doubts))


def _bends_into_floor(points: Curve, fit: _Fit) -> bool:
    """Whether the fall per dB slows down, or a floor explains the points clearly better."""
    widths = np.diff(points.x_db)
    falls = -np.diff(np.log(points.ber)) / widths
    errors = np.hypot(points.spread[1:], points.spread[:-1]) / widths
    if (falls[:-1] - falls[-1] > 3.5 * np.hypot(errors[:-1], errors[-1])).any():
        return True
    for plain in (_Fit.of(points), fit):
        floored = _Fit.of(plain.points, "floor")
        # Points with no error count may be far more precise than assumed: their scatter tells.
        unknown = np.isnan(plain.points.rse).all() and floored.freedom >= 3
        scatter = max(floored.chi_square / max(floored.freedom, 1), 0.25 if unknown else 1.0)
        visible = floored.theta[2] > math.log(0.15 * points.ber[-1])
        if visible and floored.is_good and plain.chi_square - floored.chi_square > 9 * scatter:
            return True
    return False
