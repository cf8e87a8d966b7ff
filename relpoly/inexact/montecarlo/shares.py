"""The sampled mean of a share in [0, 1], and its confidence interval."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...model.errors import TINY
from .sampling import Floats

_ROUNDING = 1e-11  # relative; keeps the true value inside when all samples are equal


class Shares(NamedTuple):
    """One entry a point of the curve in each field."""

    mean: Floats
    error: Floats
    """The standard error of the mean."""
    least: Floats
    """The least that one sample can be."""
    most: Floats
    samples: Floats
    freedom: Floats
    """The degrees of freedom of ``error``."""

    @classmethod
    def at_one_point(cls, mean: float, error: float, most: float, samples: float) -> "Shares":
        return cls(*np.array([mean, error, 0, most, samples, samples - 1], dtype=float)[:, None])

    @classmethod
    def certain(cls, share: float) -> "Shares":
        return cls.at_one_point(share, 0, share, 2)._replace(least=np.array([share]))

    @classmethod
    def joined(cls, parts: Iterable["Shares"]) -> "Shares":
        return cls(*np.hstack([np.array(part) for part in parts]))

    def interval(self, level: float) -> tuple[Floats, Floats]:
        from scipy.special import stdtrit

        t = -stdtrit(self.freedom, (1 - level) / 2)
        low = self.mean - self._reach(self.mean - self.least, t)
        high = self.mean + self._reach(self.most - self.mean, t)
        high = high * (1 + _ROUNDING) + TINY * (self.most > 0)  # for what has underflowed
        return np.where(low < TINY, 0, low * (1 - _ROUNDING)), np.minimum(high, 1)

    def _reach(self, room: Floats, t: Floats) -> Floats:
        """How far the true mean may lie towards a limit that is ``room`` away.

        Student's interval trusts the variance that was seen, which is zero if no failure was.
        So also suppose that a share x of the samples sits unseen at the limit, and find the x
        that moves the mean by t standard errors of that mixture. For samples of zeros and
        ones this is Wilson's interval.
        """
        room = np.maximum(room, 0)
        seen = np.minimum(t * self.error, room) / np.where(room > 0, room, 1)
        # x² = (1 - x)(seen² + unseen x)
        unseen = t * t / self.samples
        slope = unseen - seen * seen
        x = (slope + np.sqrt(slope * slope + 4 * (1 + unseen) * seen * seen)) / (2 + 2 * unseen)
        reach: Floats = room * np.maximum(x, seen)
        return reach

    def replace(self, points: object, others: "Shares") -> "Shares":
        """A copy with ``others`` at the indices ``points``."""
        table = np.array(self)
        table[:, np.asarray(points)] = others
        return Shares(*table)

    def take(self, points: object) -> "Shares":
        return Shares(*np.array(self)[:, np.asarray(points)])

    def complement(self) -> "Shares":
        least = np.maximum(1 - self.most, 0)
        return self._replace(mean=1 - self.mean, least=least, most=1 - self.least)
