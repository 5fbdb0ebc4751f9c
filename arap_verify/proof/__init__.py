"""Certificates and their checker, in ball arithmetic. Imports no solver, no Pyomo and no NumPy.

__init__.pyi is its face: the only names that other packages may use. Each is imported at its first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
