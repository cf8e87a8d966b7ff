"""Small jobs whose results are plain to see. Workers import them from here."""

import time

import numpy as np

from relpoly.runtime.batches import run_batches
from relpoly.runtime.budget import Budget


class Squares:
    """Batch b gives b + 1 rows of b squared, after ``seconds`` of polling."""

    def __init__(self, name="squares", seconds=0.0):
        self.name, self.seconds, self.ran = name, seconds, []

    def __call__(self, batch, budget):
        end = time.monotonic() + self.seconds
        while time.monotonic() < end:
            time.sleep(0.002)
            budget.check()
        self.ran.append(batch)
        return np.full((batch + 1, 2), float(batch**2))

    def identity(self):
        return self.name.encode()


def squares(count):
    return [[[b**2] * 2] * (b + 1) for b in range(count)]


def run(job, count, threads=1, **limits):
    results = []
    with Budget(limits) as budget:
        run_batches(job, count, budget, results.append, threads=threads, stage="testing")
    return [result.tolist() for result in results]
