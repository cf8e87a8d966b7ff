# A `Wiring` as the kernels see it. wiring.py describes the arrays.

from libc.stdint cimport int32_t, int64_t, uint8_t


cdef enum:  # the ways that an arc's edge leads, seen from the node that the arc leaves
    OUTWARDS = 1
    INWARDS = 2

cdef enum:  # what is lost; the numbers are those of `Loss`
    ANY_TERMINAL = 0
    MASS = 1
    PAIRS = 2

cdef struct Wires:
    int32_t n
    int32_t terminals
    int64_t arcs
    int64_t elements
    int loss
    double whole
    const double* mass          # n
    const int64_t* first        # n + 1
    const int32_t* head         # arcs
    const int64_t* edge         # arcs
    const int64_t* twin         # arcs
    const uint8_t* ways         # arcs
    const int64_t* first_need   # edges + 1
    const int32_t* needs


cdef inline const void* data_of(array, dtype) except NULL:
    if array.dtype != dtype or not array.flags.c_contiguous:
        raise TypeError(f"expected a contiguous array of {dtype}, not of {array.dtype}")
    return <const void*><size_t>array.ctypes.data


cdef inline Wires wires_of(wiring) except *:
    # The caller keeps `wiring` alive.
    arcs = wiring.arcs
    return Wires(
        len(wiring.mass),
        wiring.terminals,
        len(arcs.head),
        len(wiring.rows),
        wiring.loss,
        wiring.whole,
        <const double*>data_of(wiring.mass, "float64"),
        <const int64_t*>data_of(arcs.first, "int64"),
        <const int32_t*>data_of(arcs.head, "int32"),
        <const int64_t*>data_of(arcs.edge, "int64"),
        <const int64_t*>data_of(arcs.twin, "int64"),
        <const uint8_t*>data_of(wiring.ways, "uint8"),
        <const int64_t*>data_of(wiring.first_need, "int64"),
        <const int32_t*>data_of(wiring.needs, "int32"),
    )


cdef inline int32_t head_of(int32_t* parent, int32_t node) noexcept nogil:
    # Union-find with path halving.
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node
