cdef void* address(array) except? NULL
cdef void* keep(list arrays, array) except? NULL
cdef void* room_in(list arrays, size_t count, size_t size) except? NULL
