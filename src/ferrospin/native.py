"""The sampler and connectivity functions of ``ferrospin.h``, as ``ctypes`` functions that Numba can call.

Each has the header's name without ``ferrospin_``, and its arguments and result. Every pointer is a
``c_void_p``: pass ``array.ctypes`` for a C-ordered array of the header's type, and an integer for a handle.
As in C, a negative result is an error, and an array of the wrong type or length cannot be detected.

Examples
--------
>>> handle = np.zeros(1, np.uintp)
>>> fs.native.connectivity_create(handle.ctypes, 4)
0
>>> graph = handle.item()
>>> fs.native.connectivity_insert(graph, 0, 3), fs.native.connectivity_n_components(graph)
(0, 3)
>>> fs.native.connectivity_free(graph)
"""

import ctypes as _c
import itertools as _itertools
from typing import Any as _Any

from ferrospin._embedding.table import capsule as _capsule

_POINTER, _INT64, _UINT64 = _c.c_void_p, _c.c_int64, _c.c_uint64
_contents = _c.PYFUNCTYPE(_POINTER, _c.py_object, _c.c_char_p)(("PyCapsule_GetPointer", _c.pythonapi))
_table = _c.cast(_contents(_capsule, b"ferrospin_table"), _c.POINTER(_POINTER))
_places = _itertools.count(2)  # after the version and `message`


def _next(*arguments: _Any, result: _Any = _c.c_int, kind: _Any = _c.CFUNCTYPE) -> _Any:
    """The table's next function. One that can set a Python exception is a `PYFUNCTYPE`, which raises it."""
    return kind(result, *arguments)(_table[next(_places)])


sampler_create = _next(
    _POINTER, _INT64, _INT64, _POINTER, _POINTER, _INT64, _POINTER, _INT64, _UINT64, kind=_c.PYFUNCTYPE
)
sampler_free = _next(_POINTER, result=None)
sampler_draw = _next(_POINTER, _POINTER, _POINTER, _INT64)
sampler_set_couplings = _next(_POINTER, _POINTER, _INT64)
sampler_set_fields = _next(_POINTER, _POINTER, _INT64)
sampler_tell = _next(_POINTER, _POINTER)
sampler_seek = _next(_POINTER, _UINT64)
connectivity_create = _next(_POINTER, _INT64, kind=_c.PYFUNCTYPE)
connectivity_free = _next(_POINTER, result=None)
connectivity_insert = _next(_POINTER, _INT64, _INT64)
connectivity_delete = _next(_POINTER, _INT64, _INT64)
connectivity_connected = _next(_POINTER, _INT64, _INT64)
connectivity_component_size = _next(_POINTER, _INT64)
connectivity_n_components = _next(_POINTER)
