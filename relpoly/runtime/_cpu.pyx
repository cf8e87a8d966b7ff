"""Asks the processor which vector instructions it has."""

cdef extern from "runtime/vector.h":
    int vector_supported()


def supported_level():
    return vector_supported()
