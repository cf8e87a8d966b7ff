"""The pairs of nodes that a new link may join."""

from collections.abc import Hashable, Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..model.errors import InputError
from ..model.network import Indices, Network
from ..runtime.polling import polled

Link: TypeAlias = tuple[Hashable, Hashable]


class FreePairs:
    """The candidates, or all pairs, less loops and links that exist; in lexicographic order.

    Without candidates only the links that exist are stored, so a large graph costs little.
    """

    def __init__(self, network: Network, candidates: Iterable[Any] | None) -> None:
        self.network, n = network, network.n
        # The code of u < v is its place among all pairs, and the codes of u start at _first[u].
        self._first = np.append(0, np.cumsum(np.arange(n - 1, 0, -1, dtype=np.int64)))
        self._codes = self._encode(network.ends)
        self._spelling: dict[tuple[int, int], Link] = {}
        self.listed = candidates is not None
        """Whether the stored pairs are the free ones, and not the others."""
        if candidates is not None:
            self._read(candidates)
            ends = np.array(list(self._spelling), dtype=np.int32).reshape(-1, 2)
            listed = self._encode(ends)
            self._codes = listed[~np.isin(listed, self._codes, assume_unique=True)]
        self.count = len(self._codes) if self.listed else n * (n - 1) // 2 - len(self._codes)

    def _read(self, candidates: Iterable[Any]) -> None:
        if isinstance(candidates, str | bytes) or not isinstance(candidates, Iterable):
            raise InputError(f"candidates must be an iterable of (u, v) pairs, not {candidates!r}")
        for position, pair in enumerate(polled(candidates)):
            try:
                if isinstance(pair, str | bytes):
                    raise TypeError
                a, b = pair
            except (TypeError, ValueError):
                raise InputError(f"candidate {position} is not a pair of nodes: {pair!r}") from None
            u, v = (self.network.node(end, "candidate end") for end in (a, b))
            link = self.network.labels[u], self.network.labels[v]
            self._spelling.setdefault((min(u, v), max(u, v)), link)

    def _encode(self, ends: Indices) -> NDArray[np.int64]:
        """Sorted and distinct, without loops."""
        u, v = np.minimum(*ends.T), np.maximum(*ends.T)
        codes = np.sort((self._first[u] + (v - u - 1))[u != v])
        return codes[np.diff(codes, prepend=-1) > 0]

    def _decode(self, codes: NDArray[np.int64]) -> Indices:
        u = np.searchsorted(self._first, codes, side="right") - 1
        return np.column_stack((u, codes - self._first[u] + u + 1)).astype(np.int32)

    def stored(self) -> Indices:
        """The free pairs if ``listed``, and else the pairs that have a link."""
        return self._decode(self._codes)

    def at(self, places: NDArray[np.int64]) -> Indices:
        """The free pairs with these places among the free pairs."""
        if self.listed:
            return self._decode(self._codes[places])
        free_before = self._codes - np.arange(len(self._codes))
        return self._decode(places + np.searchsorted(free_before, places, side="right"))

    def link(self, u: int, v: int) -> Link:
        """A pair's labels: as the candidates gave them, or else in the order of the nodes."""
        u, v = min(u, v), max(u, v)
        return self._spelling.get((u, v)) or (self.network.labels[u], self.network.labels[v])
