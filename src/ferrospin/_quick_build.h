/* Comes first in every module, for GCC and Clang. Most of what they compile is Cython's dealings with Python,
 * which no hot loop has. So that is made quick to build rather than to run.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

static __attribute__((noinline, unused)) void fs_release(PyObject *object) { Py_XDECREF(object); }

#undef Py_DECREF
#undef Py_XDECREF
#define Py_DECREF(object) fs_release((PyObject *)(object))
#define Py_XDECREF(object) fs_release((PyObject *)(object))
