"""What was assumed of a block code that its keys do not settle, and whether its sizes confirm it."""

from rarebit.base.link import Assumption
from rarebit.links.block.bch import broadcast_design, fitting_designs, strongest_design
from rarebit.links.block.code import BlockCode

_KP4 = (544, 514)
_USUAL_SYMBOL_BITS = (8, 10)  # short codes are mostly shortened from these: bytes, and Ethernet's


def of_bch(n: int, k: int) -> Assumption:
    """
    >>> of_bch(1023, 893)
    Assumption(text='assumed t = 13 over GF(2^10)', doubtful=False)
    """
    if standard := broadcast_design(n, k):
        return Assumption(f"assumed {standard}, as DVB or ATSC 3.0 has for these sizes")
    chosen, fitting = strongest_design(n, k), fitting_designs(n, k)
    rivals = " and ".join(str(each) for each in fitting if each.t != chosen.t)
    if rivals:
        doubt = f"{'' if chosen.spare else 'also '}fit {rivals}"
    elif not fitting and chosen.t > 1:
        doubt = "are more than that code has"
    else:
        return Assumption(f"assumed {(*fitting, chosen)[0]}")
    return Assumption(f"assumed {chosen}, but the {n - k:,} checks {doubt}: give `t`", True)


def of_reed_solomon(code: BlockCode, t_given: bool, bits_given: bool) -> Assumption | None:
    """
    >>> of_reed_solomon(BlockCode(528, 514, 10, 7), False, False).text
    'assumed t = 7 and symbols of 10 bits'
    """
    chosen = [f"t = {code.t}"] * (not t_given)
    chosen += [f"symbols of {code.symbol_bits} bits"] * (not bits_given)
    text = f"assumed {' and '.join(chosen)}"
    if not bits_given and (rivals := _other_symbol_bits(code.n)):
        sizes = " or ".join(map(str, rivals))
        doubt = f"a code of {code.n:,} symbols may well have {sizes} bits in each"
        return Assumption(f"{text}, but {doubt}: give `symbol_bits`", True)
    notes = [text] * bool(chosen) + [_multiplexing(code)] * ((code.n, code.k) == _KP4)
    return Assumption("; ".join(notes)) if notes else None


def _multiplexing(code: BlockCode) -> str:
    if code.bit_mux > 1:
        return f"{code.bit_mux} code symbols are multiplexed bit by bit"
    return "assumed no bit multiplexing: where errors come in bursts, a `bit_mux` can raise the FER many times"


def _other_symbol_bits(n: int) -> list[int]:
    fewest = n.bit_length()
    if n == 2**fewest - 1:
        return []
    extended = [fewest - 1] * (n - 2 ** (fewest - 1) <= 1 < fewest - 1)
    usual = [bits for bits in _USUAL_SYMBOL_BITS if bits >= fewest][:1]
    return [bits for bits in extended + usual if bits != fewest]
