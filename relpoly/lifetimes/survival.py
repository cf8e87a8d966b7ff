"""The lifetime of a network in which nothing is repaired."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Unpack, overload

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ..model.errors import TINY, InputError
from ..model.failures import Keywords, take_failures
from ..model.inputs import as_network
from ..model.measures import ALL_TERMINAL, Measure, Output, check_measure
from ..model.network import Graph
from ..model.numbers import Curve as Times
from ..model.numbers import Floats, Probabilities, is_real
from ..model.pickles import reduced
from ..model.posing import pose
from ..model.problem import Problem
from ..model.reference import public
from ..runtime.budget import Budget, Limits
from .amounts import Amount
from .curve import Curve, can_work, typical_chance
from .laws import Laws, as_laws
from .mean import mean_of

_PLANNED = (1, 8, 128)  # lanes that a plan is made for: one, a strip, or about what a mean takes
_NEGLIGIBLE = 27.0  # a hazard, which leaves a chance of about 1e-12

# The fields of a problem that the pickle holds under their own names. They are a stored format.
_GRAPH = ("n", "ends", "terminals", "root", "auxiliary", "sure", "one_way")
_GROUPS = ("groups", "group_nodes", "leaders")
_CHANCES = ("node_p", "group_p")


class Lifetime:
    """What `lifetime` returns: the distribution of the time until a network fails.

    It keeps its plan from call to call. The limits that `lifetime` was given hold for each call.
    A pickle keeps those that are numbers.

    Examples
    --------
    >>> twin = lifetime([("a", "b"), ("a", "b")], 1.0)
    >>> round(twin.mean(), 9), twin.sf([0, 1]).round(4).tolist()
    (1.5, [1.0, 0.6004])
    """

    def __init__(self, _stored: dict[str, Any], _limits: Limits) -> None:
        self._stored, self._limits = _stored, _limits
        self._problem, self._laws = _restored(_stored)
        self._curves: dict[tuple[int, float], Curve] = {}
        self._mean: float | None = None
        self._lock = threading.Lock()  # a circuit's record belongs to one call at a time

    def __repr__(self) -> str:
        mean = "" if self._mean is None else f", mean {self._mean:.10g}"
        return f"<Lifetime of {self._stored['title']}{mean}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self, 1, self._stored, {k: x for k, x in self._limits.items() if is_real(x)})

    @overload
    def sf(self, t: float) -> float: ...
    @overload
    def sf(self, t: Times) -> NDArray[np.float64]: ...
    def sf(self, t: float | Times) -> float | Floats:
        """The probability that the network still works at a time.

        For a weighted measure it is the expected share of the weight that is still connected.

        Parameters
        ----------
        t : float or array
            Many times in one call cost far less than a call for each.

        Returns
        -------
        float or numpy.ndarray
            In the shape of ``t``. What is below the range of floats is 0.

        Raises
        ------
        InputError
            If a time is not a number.
        LimitExceeded
            If the work is past a limit.

        Examples
        --------
        >>> round(lifetime([(0, 1), (1, 2)], 0.5).sf(1), 9)
        0.367879441
        """
        given = _as_times(t)
        times, places = np.unique(given, return_inverse=True)
        found: Floats = np.empty(0)
        if times.size:
            with self._curve(len(times), times[-1]) as curve:
                self._check_known(times)
                found = curve(times)
        found[found < TINY] = 0
        found = found[places].reshape(given.shape)
        return found if given.ndim else float(found)

    def mean(self) -> float:
        """The mean time to failure, with a relative error of at most about 1e-9.

        For a weighted measure it is the mean time until a unit of weight is cut off.

        Returns
        -------
        float
            It is infinite if the network can last for ever, as with rates of 0 or weight on a
            root, or if the tails of the distributions are that heavy.

        Raises
        ------
        InputError
            If a tail is too heavy to tell whether the mean is finite.
        LimitExceeded
            If the work is past a limit.

        Examples
        --------
        >>> round(lifetime([(0, 1), (1, 2)], 0.5).mean(), 9)
        1.0
        """
        if self._mean is None:
            problem, immortal = self._problem, self._laws.factor == 0
            if can_work(problem, immortal):
                self._mean = math.inf
            elif not can_work(problem, np.ones_like(immortal)):
                self._mean = 0.0
            else:
                with self._curve(_PLANNED[-1], math.inf) as curve:
                    self._mean = mean_of(curve, self._laws)
        return self._mean

    @contextmanager
    def _curve(self, lanes: int, latest: float) -> Iterator[Callable[[Floats], Floats]]:
        """Calls with about as many times, and about as late, share a plan."""
        with self._lock, Budget(self._limits) as budget:
            budget.way_forward = lambda: (
                "For one time, give each edge's chance to survive it to relpoly.enclose or "
                "relpoly.estimate."
            )
            size = next((x for x in _PLANNED if x >= lanes), _PLANNED[-1])
            planned = size, typical_chance(self._laws, latest)
            if planned not in self._curves:
                self._curves[planned] = Curve(self._problem, self._laws, *planned, budget)
            self._curves[planned].expect(lanes, budget)
            yield partial(self._curves[planned], budget=budget)

    def _check_known(self, times: Floats) -> None:
        """A short edge can outlive the times at which its distribution can be computed."""
        laws = self._laws
        horizons, hazards = laws.last_known()
        unknown = (horizons < times[times < math.inf].max(initial=0)) & (hazards < _NEGLIGIBLE)
        for law in laws.law[unknown][:1].tolist():
            raise InputError(
                f"the distribution {laws.name(law)} does not compute its survival function past "
                f"{laws.horizons[0, law]:.6g}, though an edge may last that long"
            )


@public
def lifetime(
    G: Graph,
    distribution: Any,
    *,
    measure: Measure = ALL_TERMINAL,
    per: Amount = None,
    **keywords: Unpack[Keywords],
) -> Lifetime:
    """The survival curve and the mean time to failure of a network that is not repaired.

    Edges fail independently. ``node_p`` and the ``p`` of a group are fixed chances, which are
    settled at time 0, so the curve then starts below 1.

    Parameters
    ----------
    distribution : float, frozen scipy.stats distribution, mapping or str
        The lifetime of an edge. A number is a constant failure rate. A mapping from edges, or
        the name of an edge attribute, gives each edge its own rate or distribution.
    per : str or mapping, optional
        An edge attribute, such as ``"length"``, by which each failure rate is multiplied. An edge
        of length L then survives with probability ``sf(t) ** L``, as L unit pieces in series do.

    Returns
    -------
    Lifetime
        With ``sf(t)`` and ``mean()``, which do the work. Both give floats.

    Raises
    ------
    InputError
        If a rate or a length is missing, negative or not finite, a distribution allows negative
        times, or the measure is `NodeConnectedness`, which is not monotone.

    Notes
    -----
    A time costs one point of a curve of ``p``. A mean takes one or two hundred for rates, and
    more for distributions with kinks or heavy tails.

    Examples
    --------
    >>> import relpoly as rp
    >>> from scipy import stats
    >>> bridge = [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]
    >>> round(60 * lifetime(bridge, 1.0, measure=rp.KTerminal([1, 4])).mean(), 6)
    49.0
    >>> round(lifetime(bridge, stats.weibull_min(2, scale=30)).sf(20), 4)
    0.6831
    """
    failures = take_failures(keywords)
    with Budget(keywords):
        check_measure(measure, "lifetime")
        network = as_network(G, failures["directed"])
        laws = as_laws(network, distribution, per)
        problem = pose("lifetime", network, measure, 0.5, failures, shares=True)
        title = f"{type(measure).__name__} on {network.n:,} nodes and {network.m:,} edges"
        return Lifetime(_stored(problem, laws) | {"title": title}, keywords)


def _as_times(t: Any) -> Floats:
    given = np.asarray(t) if hasattr(t, "__array__") else np.array(t, dtype=object)
    if given.dtype.kind not in "iuf" and not (
        given.dtype == object and all(map(is_real, given.flat))
    ):
        raise InputError(f"t must be a number or an array of numbers, not {t!r:.80}")
    times = given.astype(np.float64)
    if np.isnan(times).any():
        raise InputError("t is NaN, or holds a NaN")
    return times


def _stored(problem: Problem, laws: Laws) -> dict[str, Any]:
    """All that decides a lifetime, in no class of relpoly's, so that those are free to change."""
    stored = {name: getattr(problem, name) for name in _GRAPH + _GROUPS}
    for name in _CHANCES:
        p = getattr(problem, name)
        stored[name] = None if p is None else (p.floats(), p.per_element)
    auxiliary = (0, problem.m - len(laws.law))
    return stored | {
        "tokens": problem.tokens,
        "weights": None if problem.weights is None else np.array(problem.weights, np.float64),
        "laws": (laws.distributions, np.pad(laws.law, auxiliary), np.pad(laws.factor, auxiliary)),
    }


def _restored(stored: dict[str, Any]) -> tuple[Problem, Laws]:
    fields = {name: stored[name] for name in _GRAPH + _GROUPS}
    fields |= {name: stored[name] and Probabilities(*stored[name]) for name in _CHANCES}
    if stored["weights"] is not None:
        fields["weights"] = list(map(mpq, stored["weights"].tolist()))
    good = (Output.CONNECTED, Output.REACHED, Output.TOGETHER)[stored["tokens"]]
    return Problem(outputs=(good,), **fields), Laws(*stored["laws"])
