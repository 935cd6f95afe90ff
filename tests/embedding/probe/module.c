/* The only file of the probe that imports. The others must see its table. */
#include <pyconfig.h>
#ifndef Py_GIL_DISABLED /* which has no limited API */
#define Py_LIMITED_API 0x030A0000
#endif
#include <ferrospin.h>

static PyObject *load(PyObject *self, PyObject *unused) {
    (void)self, (void)unused;
    if (ferrospin_import() < 0) return NULL;
    Py_RETURN_NONE;
}

static PyMethodDef methods[] = {{"load", load, METH_NOARGS, NULL}, {NULL, NULL, 0, NULL}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "probe", NULL, -1, methods, NULL, NULL, NULL, NULL};

PyMODINIT_FUNC PyInit_probe(void) { return PyModule_Create(&definition); }
