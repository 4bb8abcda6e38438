"""What a check sends back: the magnitudes of min-sum and sum-product, in floating and in fixed point.

`inputs` holds the `degree` messages that the check received. Sum-product writes, for each of them,
the box-plus of all the others into `outputs`, by running sums from both ends.
"""

from typing import Any

from rarebit.arrays import Array
from rarebit.kernels.floats import exp, floor, log_ratio
from rarebit.kernels.jit import inner
from rarebit.kernels.vectors import (
    filled,
    if_less,
    load,
    magnitude,
    maximum,
    minimum,
    scaled,
    store,
)
from rarebit.links.ldpc.arithmetic import Arithmetic

_DECISIVE = 17.0  # LLRs this far apart: float32 cannot see the larger one's effect
_FAINT, _FAINT_PAIR = 20.0, 40.0  # these keep every product out of the slow subnormal range
_RESCALED_EVERY = 32


@inner
def normalised(x: Any, how: Arithmetic) -> Any:
    return x * how.normalization


@inner
def rounded_normalised(x: Any, how: Arithmetic) -> Any:
    return floor(x * how.normalization + 0.5)


@inner
def whole_normalised(x: Any, how: Arithmetic) -> Any:
    factor, bias, shift = how.normalization
    return scaled(x, factor, bias, shift)


@inner
def _joined(even: Any, odd: Any, odds: Any, unit_squared: Any, count: int) -> tuple[Any, Any]:
    """The chances, up to a factor, that an even and an odd number of the bits so far are wrong."""
    even, odd = even + unit_squared * odds * odd, odd + odds * even
    if count % _RESCALED_EVERY == _RESCALED_EVERY - 1:  # each bit may double them
        return filled(odd, 1), odd / even
    return even, odd


@inner
def box_plus(
    inputs: Array, degree: int, second: Any, outputs: Array, spare: Array, how: Arithmetic
) -> None:
    """Each input has the odds exp(−|L|) of being wrong. They are kept in units of the odds of the
    `second` least magnitude, so nothing saturates as it would through tanh."""
    unit_squared = exp(maximum(-2 * second, -_FAINT_PAIR))
    even, odd = filled(second, 1), filled(second, 0)
    for j in range(degree):
        odds = exp(minimum(maximum(second - magnitude(load(inputs, j)), -_FAINT), _DECISIVE))
        store(spare, 2 * j, odds)
    for j in range(degree):
        store(spare, 2 * j + 1, even)
        store(outputs, j, odd)
        even, odd = _joined(even, odd, load(spare, 2 * j), unit_squared, j)
    even, odd = filled(second, 1), filled(second, 0)
    for j in range(degree - 1, -1, -1):
        even_before, odd_before = load(spare, 2 * j + 1), load(outputs, j)
        store(spare, 2 * j + 1, even * even_before + unit_squared * odd * odd_before)
        store(outputs, j, even * odd_before + odd * even_before)
        even, odd = _joined(even, odd, load(spare, 2 * j), unit_squared, j)
    for j in range(degree):
        store(outputs, j, maximum(second + log_ratio(load(spare, 2 * j + 1), load(outputs, j)), 0))


@inner
def _pair(a: Any, b: Any, steps: Array) -> Any:
    """min(a, b) + T(a + b) − T(|a − b|), where T(i) counts the `steps` above i."""
    result, near, far = minimum(a, b), magnitude(a - b), a + b
    for step in steps:
        result = result - if_less(near, step, if_less(far, step, 0, 1), 0)
    return maximum(result, 0)


@inner
def whole_box_plus(
    inputs: Array, degree: int, second: Any, outputs: Array, spare: Array, how: Arithmetic
) -> None:
    run, steps = filled(second, how.certain), how.table_steps
    for j in range(degree):
        store(outputs, j, run)
        run = _pair(run, magnitude(load(inputs, j)), steps)
    run = filled(second, how.certain)
    for j in range(degree - 1, -1, -1):
        store(outputs, j, _pair(load(outputs, j), run, steps))
        run = _pair(run, magnitude(load(inputs, j)), steps)
