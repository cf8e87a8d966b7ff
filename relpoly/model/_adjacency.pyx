"""Reads the edges of a NetworkX graph. In Python that can take longer than the index itself."""

cimport cython
from cpython.bytearray cimport PyByteArray_Resize

from numpy import dtype, ndarray

cdef object INDEX = dtype("int32")

cdef enum:
    STRIDE = 16384  # nodes and edges between two checks: a few milliseconds


cdef inline dict as_dict(mapping):
    # A view of a graph has mappings of its own.
    return <dict>mapping if type(mapping) is dict else dict(mapping)


@cython.final
cdef class Reader:
    cdef bytearray ends     # two ints an edge
    cdef Py_ssize_t edges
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
        PyByteArray_Resize(self.ends, 2 * (self.edges + 1) * sizeof(int))
        cdef int* pair = <int*><char*>self.ends + 2 * self.edges
        pair[0], pair[1] = u, v
        self.edges += 1
        for mark in self.marks if attributes else ():
            self.marked |= mark in attributes
        return self.step()


def read_adjacency(G, tuple marks, check):
    """The number of each node, the ends in the order of ``G.edges``, and whether some edge has an
    attribute in ``marks``. It calls ``check`` now and then."""
    cdef dict index = {label: number for number, label in enumerate(G)}
    cdef Reader reader = Reader.__new__(Reader)
    cdef bint ordered = G.is_directed(), keyed = G.is_multigraph()
    cdef bytearray seen = bytearray(len(index))
    cdef int u, v
    reader.ends, reader.marks, reader.check = bytearray(), marks, check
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
    return index, ndarray((reader.edges, 2), INDEX, reader.ends), reader.marked
