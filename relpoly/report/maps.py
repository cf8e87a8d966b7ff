"""The geometry of the page's maps. The template turns it into SVG, and no name comes here."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..model.network import Network
from ..model.numbers import Floats
from ..plot import layout

WIDTH, _TALLEST, _FLATTEST, _MARGIN = 720, 520, 160, 24
_BADGE = 9  # the radius of a number's circle
_LEAST_LATITUDE = 20  # nearer the equator, a degree is about as long in both directions
_AROUND = np.exp(2j * np.pi * (np.arange(12) / 12 - 1 / 8))
_PLACES = np.concatenate([_AROUND * _BADGE * reach for reach in (2.2, 3.6, 5, 7, 9)])


class Band(NamedTuple):
    """The elements whose values lie from ``least`` up to the next band's."""

    least: float
    members: list[int]
    level: int
    """0 for the highest values."""


class Badge(NamedTuple):
    """A number in a circle at (x, y), with a line to the place that it stands for."""

    x: float
    y: float
    to_x: float
    to_y: float


class Map:
    def __init__(self, network: Network) -> None:
        points = layout.positions(network) * (1, -1)  # y runs down the page
        self.schematic = not layout.has_coordinates(network)
        latitudes = np.abs(points[:, 1])
        if latitudes.min() > _LEAST_LATITUDE and np.all(np.abs(points) <= (180, 90)):
            points[:, 0] *= math.cos(math.radians(latitudes.mean()))
        extent = np.ptp(points, axis=0)
        scale = 1 / (max(extent / (np.array([WIDTH, _TALLEST]) - 2 * _MARGIN)) or 1)
        self.height = max(round(extent[1] * scale) + 2 * _MARGIN, _FLATTEST)
        centre = points.min(axis=0) + extent / 2
        self.points: Floats = (points - centre) * scale + (WIDTH / 2, self.height / 2)
        self.paths = layout.edge_paths(network, self.points)
        self.scale = round(min(1, max(0.55, 14 / math.sqrt(network.n))), 2)
        """Marks are smaller in a larger network."""

    def lines(self, edges: Iterable[int]) -> str:
        """An SVG path."""
        return "".join("M" + " ".join(map(_pair, self.paths[edge].tolist())) for edge in edges)

    def dots(self, nodes: Iterable[int]) -> str:
        """An SVG path of tiny lines, whose ends are the dots. A PDF drops one of no length."""
        return "".join(f"M{_pair(self.points[node])}h.01" for node in nodes)

    def edge_badges(self, edges: Sequence[int]) -> list[Badge]:
        return self._badges([self.paths[edge].mean(axis=0) for edge in edges])

    def node_badges(self, nodes: Sequence[int]) -> list[Badge]:
        return self._badges([self.points[node] for node in nodes])

    def _badges(self, anchors: list[Floats]) -> list[Badge]:
        """Each goes near its place, where it hides no other badge or place, and few nodes."""
        marked = np.array([complex(*at) for at in anchors])
        nodes, taken = self.points @ (1, 1j), marked
        badges = []
        for anchor in marked:
            places = anchor + _PLACES
            room = np.abs(places[:, None] - taken).min(axis=1)
            inside = (np.abs(places.real - WIDTH / 2) < WIDTH / 2 - _BADGE) & (
                np.abs(places.imag - self.height / 2) < self.height / 2 - _BADGE
            )
            hidden = (np.abs(places[:, None] - nodes) < 1.4 * _BADGE).sum(axis=1)
            cost = np.abs(_PLACES) / _BADGE + 1.5 * np.log1p(hidden)
            free = inside & (room > 2.1 * _BADGE)
            best = places[np.argmin(np.where(free, cost, np.inf)) if free.any() else room.argmax()]
            taken = np.append(taken, best)
            ends = (best.real, best.imag, anchor.real, anchor.imag)
            badges.append(Badge(*(round(float(x), 1) for x in ends)))
        return badges


def _pair(point: Sequence[float] | Floats) -> str:
    return f"{point[0]:.1f},{point[1]:.1f}"


def bands(values: dict[int, float], steps: Sequence[float], floor: float) -> list[Band]:
    """``steps`` are falling shares of the highest value. What is below ``floor`` is in no band.

    A value goes by its three digits, as the tables show it.
    """
    highest = max(values.values(), default=0)
    edges = sorted({float(f"{highest * step:.1g}") for step in steps}, reverse=True)
    found, above = [], math.inf
    for level, least in enumerate(x for x in edges if floor < x <= highest):
        members = [key for key, x in values.items() if least <= float(f"{x:.3g}") < above]
        found.append(Band(least, members, level))
        above = least
    return found
