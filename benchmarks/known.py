"""Known answers for the real networks, from programs that share nothing with relpoly.

The values at p = 0.9 are from Graphillion 2.1. It also agrees, to 1e-11, with the values at
p = 0.99 of the networks that it can finish.
"""

from typing import Any

ATR_AT_99 = {
    "germany50": 0.998875538165963,
    "ta2": 0.986250362832014,
    "case118": 0.906779831167894,
    "case300": 0.403784127698111,
    "case1354pegase": 0.00336099573693041,
    "Net3": 0.726910839155455,
    "ky4": 0.0229310662451192,
    "Net6": 1.10782219622605e-05,
    "europe_nosc": 0.637687693026306,
}
WIDE_ATR_AT_99 = {  # from a separate program in the Potts basis, to about 13 digits
    "CAIDA 8151": 0.634459800872516,
    "CAIDA 8881": 0.710339358073112,
    "Q5": 0.999999996799993,
    "Barabási–Albert, 50 nodes": 0.989985040114554,
    "Random cubic, 80 nodes": 0.999916692563585,
}
ATR_FINGERPRINT = {
    "germany50": 427428529356060788,
    "ta2": 1226426148959708904,
    "case118": 2194126719631921413,
    "case300": 1142180486683747611,
    "case1354pegase": 1795366415067128184,
    "Net3": 698801259532832215,
    "ky4": 933790762520402989,
    "Net6": 702371075436535283,
    "europe_nosc": 2013334745381227548,
}
K_TERMINAL_AT_90 = {  # terminals, value
    "germany50": ([48, 34, 37, 11, 19], 0.9986133831919977),
    "ta2": ([0, 1, 53, 3, 17], 0.8952404094139436),
    "case118": ([1, 4, 5, 28, 89], 0.9357995556494283),
    "case300": ([30, 58, 174, 243, 263], 0.7407610432290086),
    "Net3": (["123", "125", "129", "181", "257"], 0.7514178658748426),
}
MENC_AND_EDP_AT_90 = {  # root, MENC, EDP
    "germany50": (48, 49.81428616110876, 8.02180979043897),
    "ta2": (0, 64.21731282763982, 44.58251373675153),
    "case118": (1, 113.36071252970275, 257.18791525223537),
    "Net3": ("123", 73.30572229241939, 1242.3209008695185),
}


def fingerprint(polynomial: Any) -> int:
    """The sum of ``N[k] * 1000003**k`` modulo ``2**61 - 1``, which checks every coefficient."""
    total = 0
    for coefficient in polynomial.coefficients("F"):
        total = (total * 1000003 + coefficient) % (2**61 - 1)
    return int(total)
