"""Fitting a model to data. Only ``fit.py``, ``data.py`` and ``result.py`` can be imported without SciPy."""
