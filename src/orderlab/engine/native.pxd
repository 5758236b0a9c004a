# Everything that only C can say. native.py holds an interpreted twin of each name.

from cpython.bytearray cimport PyByteArray_FromStringAndSize
from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from libc.string cimport memcpy

cdef struct Event:
    long long time, rank, link

ctypedef double[::1] Floats
ctypedef long long[::1] Ints
ctypedef long long int_item

ctypedef fused item:
    int_item
    Event

cdef enum:
    DELIVER, DECIDE, INTAKE, CLEAR, RECORD

cdef enum:
    SENT, WAITING, RESTING, DONE

cdef enum:
    CANCELLED, EXPIRED, LAPSED, AMENDED, SELF_TRADE, REJECTED

cdef enum:
    WAKE, MESSAGE, NEW, CANCEL, AMEND, EXPIRE, TRIGGER, FILLED, RELEASED, CHARGED

cdef enum:
    ON_ORDER, ON_REST, ON_CANCEL, ON_TRADE, ON_PUBLISH, ON_CLEAR

cdef enum:
    CASH_PER_TICK = 1000

cdef inline item* resized(item* data, long long n) except NULL:
    cdef item* moved = <item*>PyMem_Realloc(data, n * sizeof(item))
    if moved == NULL:
        raise MemoryError()
    return moved

cdef inline void release(void* data) noexcept:
    PyMem_Free(data)

cdef inline object as_bytes(long long* data, long long n):
    return PyByteArray_FromStringAndSize(<char*>data, 8 * n)

cdef inline long long float_bits(double value) noexcept:
    cdef long long bits
    memcpy(&bits, &value, 8)
    return bits

cdef inline int check_signals() except -1:
    return PyErr_CheckSignals()

cdef extern from *:
    """
    #ifdef __GNUC__
    #define orderlab_prefetch(address) __builtin_prefetch(address)
    #else
    #define orderlab_prefetch(address) ((void)0)
    #endif
    """
    void prefetch "orderlab_prefetch"(void* address) noexcept

cdef extern from "Python.h":
    void PyObject_GC_UnTrack(void* container)
    Py_ssize_t Py_REFCNT(void* held)

cdef inline bint is_kept(object held) noexcept:
    return Py_REFCNT(<void*>held) > 2

cdef inline void hide_from_collector(list items) noexcept:
    PyObject_GC_UnTrack(<void*>items)
