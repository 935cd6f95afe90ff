"""The table of functions that `ferrospin_import` fetches.

Other people's compiled modules hold the names of this module, of `capsule` and of the capsule itself, so
none of them can ever change.
"""

from cpython.pycapsule cimport PyCapsule_New

from ferrospin._embedding cimport header

include "connectivity.pyx"
include "sampler.pyx"


cdef const char* message(int status) noexcept nogil:
    if status == header.PAUSED:
        return "the budget ran out before the sample was finished. Draw again to go on with it"
    if status >= header.OK:
        return "no error"
    if status == header.NOT_IMPORTED:
        return "call ferrospin_import() first"
    if status == header.EXCEPTION:
        return "Python raised an exception during the call"
    if status == header.NO_MEMORY:
        return "out of memory"
    if status == header.NULL_POINTER:
        return "a pointer that the call needs is NULL"
    if status == header.BAD_SIZE:
        return ("n or m is negative or over its limit. The environment variables FERROSPIN_MAX_VERTICES and "
                "FERROSPIN_MAX_EDGES raise the limits")
    if status == header.BAD_COUNT:
        return "a count is wrong. Give one coupling or one per edge, and one field or one per vertex"
    if status == header.BAD_VERTEX:
        return "a vertex is not between 0 and n - 1"
    if status == header.BAD_COUPLING:
        return "a coupling is negative or not finite. For negative couplings use ferrospin.sample"
    if status == header.BAD_FIELD:
        return "the fields have both signs, or one is not finite. For opposed fields use ferrospin.sample"
    if status == header.BAD_BUDGET:
        return "the budget is not positive. For no budget pass FERROSPIN_NO_BUDGET"
    if status == header.NO_FIELDS:
        return "the sampler was created without fields. To set them later, create it with one field of 0"
    if status == header.UNFINISHED:
        return "a draw is paused. Finish it before changing the model: dropping slow samples biases the rest"
    if status == header.NO_EDGE:
        return "there is no edge between these vertices"
    return "not a status of ferrospin"


cdef header.Table table
table.version = header.API_VERSION
table.message = message
offer_sampler(&table)
offer_connectivity(&table)

capsule = PyCapsule_New(&table, "ferrospin_table", NULL)
