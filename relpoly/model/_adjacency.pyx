"""Reads the edges of a NetworkX graph. In Python that can take longer than the index itself."""

cimport cython
from cpython cimport array

import array

import numpy as np

cdef array.array NO_ENDS = array.array("i")

cdef enum:
    STRIDE = 16384  # nodes and edges between two checks: a few milliseconds


cdef inline dict as_dict(mapping):
    # A view of a graph has mappings of its own.
    return <dict>mapping if type(mapping) is dict else dict(mapping)


@cython.final
cdef class Reader:
    cdef array.array ends
    cdef tuple marks
    cdef bint marked
    cdef object check
    cdef size_t steps

    cdef int step(self) except -1:
        self.steps += 1
        if self.steps % STRIDE == 0:
            self.check()
        return 0

    cdef int add(self, int u, int v, attributes) except -1:
        cdef int[2] pair = [u, v]
        array.extend_buffer(self.ends, <char*>pair, 2)
        for mark in self.marks:
            self.marked |= mark in attributes
        return self.step()


def read_edges(G, dict index, tuple marks, check):
    """The ends in the order of ``G.edges``, and whether some edge has an attribute in ``marks``.

    ``index`` numbers the nodes from 0, and ``check`` is called now and then.
    """
    cdef Reader reader = Reader.__new__(Reader)
    cdef bint ordered = G.is_directed(), keyed = G.is_multigraph()
    cdef bytearray seen = bytearray(len(index))
    cdef int u, v
    reader.ends, reader.marks, reader.check = array.copy(NO_ENDS), marks, check
    for label, star in G.adjacency():
        u = index[label]
        for neighbour, between in as_dict(star).items():
            v = index[neighbour]
            if seen[v] and not ordered:
                continue
            if keyed:
                for attributes in as_dict(between).values():
                    reader.add(u, v, attributes)
            else:
                reader.add(u, v, between)
        seen[u] = True
        reader.step()
    return np.array(reader.ends, np.int32).reshape(-1, 2), reader.marked
