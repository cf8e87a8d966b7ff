"""Numbers and polynomials that depend on the graph alone."""

from argparse import Namespace

from gmpy2 import mpz

import relpoly as rp

from ..question import keywords, nodes
from ..result import Result
from ..sources import Source


def minimum_cuts(source: Source, args: Namespace) -> Result:
    found = rp.minimum_cuts(source.network, **keywords(source, args))
    return Result(("size", "count"), [(found.size, found.count)])


def domination(source: Source, args: Namespace) -> Result:
    found = rp.domination(source.network, **nodes(source, args), **keywords(source, args))
    return Result(("value",), [(mpz(found),)])


def chromatic_polynomial(source: Source, args: Namespace) -> Result:
    found = rp.chromatic_polynomial(source.network, **nodes(source, args), **keywords(source, args))
    rows = [(i, mpz(c)) for i, c in enumerate(found)]
    return Result(("i", "coefficient"), rows, echoes=True, listing=True)


def tutte_polynomial(source: Source, args: Namespace) -> Result:
    found = rp.tutte_polynomial(source.network, **keywords(source, args))
    rows = [(i, j, mpz(c)) for (i, j), c in sorted(found.items())]
    return Result(("i", "j", "coefficient"), rows, listing=True)
