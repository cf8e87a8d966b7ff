from hypothesis import given
from hypothesis import strategies as st

from relpoly.graphs.elimination import eliminated

NODES = st.integers(0, 6)


@given(st.lists(st.tuples(NODES, NODES), max_size=25), st.integers(0, 2))
def test_against_a_plain_search_for_the_least_degree(ends, kept):
    stars = {v: {u for edge in ends if v in edge for u in edge} - {v} for v in range(7)}
    expected = []
    while len(stars) > kept:
        v = min((v for v in stars if v >= kept), key=lambda v: (len(stars[v]), v))
        star = stars.pop(v)
        expected.append((v, star))
        stars |= {u: (stars[u] | star) - {u, v} for u in star}
    assert list(eliminated(7, ends, kept)) == expected
