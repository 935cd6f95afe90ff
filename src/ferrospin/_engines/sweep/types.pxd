# Types of coupled.pxd. They stand apart so that the modules that use it need not compile the vector code.

from libc.stdint cimport uint32_t

ctypedef uint32_t fate_t  # see schedule.pxd

cdef enum Mode:
    BOUNDING  # with nothing known of the past: who asks opens in the upper chain alone
    APART
    MET       # the chains agree, and only the lower is kept up
