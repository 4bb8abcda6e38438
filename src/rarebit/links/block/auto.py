"""`auto` for a Reed–Solomon or BCH code: the exact answer, or splitting, or counting."""

import math

from rarebit.arrays import Rng
from rarebit.base.sampler import Family, Sampler, Tuning
from rarebit.links.block import recursion, splitting
from rarebit.links.block.counting import BriefCounting, Counting
from rarebit.links.block.exact import Exact
from rarebit.links.block.link import BlockLink

_WORTH_COUNTING = 0.01  # a frame error rate
_LONGEST_SPLITTING_SECONDS = 3600
_SHORT_COUNT_BITS = 2**29  # a few seconds


class BlockFamily(Family):
    def plain(self, link: BlockLink) -> Sampler:
        return Counting()

    def tune(self, link: BlockLink, rng: Rng, allowance: int) -> Tuning:
        if recursion.is_solvable(link.block, link.line):
            return Tuning(Exact(recursion.word_errors(link.block, link.line)), "an exact recursion")
        if link.block.subcodes > 1:
            note = "used plain Monte Carlo, since this line is beyond the recursion, and splitting takes no flits"
            return Tuning(Counting(), "plain Monte Carlo", notes=[note])
        if splitting.least_seconds(link) > _LONGEST_SPLITTING_SECONDS:
            return _count_long_words(link, rng, allowance)
        return split_or_count(link, rng, allowance, _WORTH_COUNTING)


def _count_long_words(link: BlockLink, rng: Rng, allowance: int) -> Tuning:
    """In full if a short count sees a failure. If it sees none, a full one would take hours."""
    code, counting, trials = link.block, Counting(), 0
    units, most = counting.least_chunk(link), _SHORT_COUNT_BITS // code.bits
    words = units * counting.unit_trials(link)
    note = (
        f"used plain Monte Carlo, since a word of {code.n:,} symbols with t = {code.t:,} and"
        f" `interleave` {code.interleave} is too large for splitting within an hour"
    )
    while trials + words <= min(most, allowance):
        trials += words
        if counting.draw(link, rng, units).tally.hits:
            return Tuning(counting, "plain Monte Carlo", trials, notes=[note])
    note += ", and a longer count needs `max_trials`"
    return Tuning(BriefCounting(3 * most), "plain Monte Carlo", trials, notes=[note])


def split_or_count(link: BlockLink, rng: Rng, allowance: int, worth_counting: float) -> Tuning:
    if math.isinf(splitting.least_seconds(link)):
        return _count_long_words(link, rng, allowance)
    why, trials = "errors are common, or the budget is too small for splitting", 0
    if tuned := splitting.tune(link, rng, allowance):
        tuning, fer = tuned
        if fer <= worth_counting:
            return tuning
        why, trials = "that is cheaper at this error rate", tuning.trials
    note = f"used plain Monte Carlo, since {why}"
    return Tuning(Counting(), "plain Monte Carlo", trials, notes=[note])


FAMILY = BlockFamily()
