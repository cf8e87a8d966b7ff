"""Prints the bytes that a process grows by over many calls, and how many of those ended early."""

import gc
import sys

import networkx as nx
import psutil

import relpoly as rp
from relpoly.exact.joins import circuit
from relpoly.runtime.budget import Budget

G, WIDE = nx.petersen_graph(), nx.grid_2d_graph(6, 6)
check, countdown = Budget.check, [0]


def interrupting(budget):  # at a different poll each time
    countdown[0] -= 1
    if countdown[0] == 0:
        raise KeyboardInterrupt
    check(budget)


def calls(count):
    ended = {KeyboardInterrupt: 0, rp.LimitExceeded: 0}
    for k in range(count // 10):
        for _ in range(2):
            rp.atr(G), rp.edp(G, 0.5), rp.menc(G, 0, [0.5] * 9)
        rp.atr(G, 0.5, method="factoring"), rp.component_distribution(G, 0.5)
        for polls, limits in ((1 + k % 40, {}), (0, {"memory_limit": 20_000 + 20 * (k % 1000)})):
            countdown[0] = polls
            try:
                rp.atr(WIDE if k % 2 else nx.ladder_graph(40), **limits)
            except (KeyboardInterrupt, rp.LimitExceeded) as error:
                ended[type(error)] += 1
    gc.collect()
    assert Budget._claimed_by_all == 0
    return psutil.Process().memory_info().rss, min(ended.values())


if __name__ == "__main__":
    Budget.check = interrupting
    circuit.SHARED_TERMS, circuit.SHARED_PAIRS = 200, 0  # so that second threads come and go too
    before, _ = calls(500)
    after, ended = calls(int(sys.argv[1]))
    print(after - before, ended)
