from libc.stdint cimport uint32_t

from ferrospin._types cimport edge_t, vertex_t


cdef class Layout:
    cdef edge_t swept           # the edges that are not loops
    cdef edge_t* edge           # by place in the sweep; the loops follow
    cdef uint32_t* low          # the two ends by place, as vertices of the expiry forest: twice the rank
    cdef uint32_t* high
    cdef vertex_t* rank         # by vertex
