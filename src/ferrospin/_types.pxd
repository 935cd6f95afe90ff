# The integer types of every kernel. `_limits.py` keeps n and 2m below 2**31.

from libc.stdint cimport int32_t, uint32_t, uint64_t

ctypedef int32_t vertex_t
ctypedef int32_t edge_t
ctypedef uint32_t tick_t       # a time on the expiry forest's clock
ctypedef uint64_t threshold_t  # a probability times 2**64, saturated

cdef enum:
    NO_VERTEX = -1
