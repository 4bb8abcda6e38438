"""The rows of speed.py's table for codes on QAM and fading, each beside the same code on BPSK."""

import contenders
import contenders_ldpc as chains
from comparing import check, fastest, row, speed_row
from wimax import WIMAX_576

from rarebit import Ldpc
from rarebit.study.running.decoders import load_decoder

# At these, both err in about 5e-4 of their frames. The second FER was counted with a separate chain.
BPSK_DB, QAM_DB, QAM_FER, QAM_FER_RSE = 2.8, 5.5, 4.57e-4, 0.088
CHAIN_FRAMES = 500_000
NR = {"code": "5g", "n": 1024, "k": 512, "counted_bits": "information"}
NEAR_1E_12 = {
    "Wi-Fi 648 on 64-QAM": (
        {"code": "wifi-648-1/2"},
        6.4,
        {"modulation": "64qam", "ebn0_db": 13.1},
    ),
    "5G (1024,512) on 16-QAM and Rayleigh fading": (
        NR,
        5.7,
        {"modulation": "16qam", "bit_interleaver": "5g", "channel": "rayleigh", "ebn0_db": 13.4},
    ),
}


def chain_rows():
    links = {
        "BPSK": Ldpc(matrix=WIMAX_576, ebn0_db=BPSK_DB),
        "QAM": Ldpc(matrix=WIMAX_576, ebn0_db=QAM_DB, modulation="16qam"),
    }
    counts = fastest(
        {name: (chains.rarebit_chain, link, CHAIN_FRAMES) for name, link in links.items()}
    )
    check("rarebit 16-QAM chain", counts["QAM"].fer, counts["QAM"].rse, QAM_FER, QAM_FER_RSE)
    work = "LDPC chain on 16-QAM, coded bits"
    yield speed_row(work, counts["QAM"], "the same on BPSK", counts["BPSK"], "seconds", 0.6)


def floor_rows():
    for name in ("ldpc", "ldpc_symbols"):
        load_decoder(name)
    for work, (code, bpsk_db, keys) in NEAR_1E_12.items():
        links = Ldpc(**code, **keys), Ldpc(**code, ebn0_db=bpsk_db)
        runs = [contenders.timed_estimate(link, "auto", rse=0.1) for link in links]
        ours, bpsk = (f"{s:.0f} s: {r.estimate:.2e} ±{r.rse:.1%}, {r.verdict}" for r, s in runs)
        yield row(f"{work}, by `auto`", ours, f"on BPSK, {bpsk}", runs[1][1] / runs[0][1], 1 / 3)


if __name__ == "__main__":
    for rows in (chain_rows, floor_rows):
        for line in rows():
            print(line, flush=True)
