"""Proven optima, heuristic cross-checks and audits for availability-redundancy allocation.

__init__.pyi lists the public names. Each is imported at its first use, so that the command starts at once and the
certificate checker loads no solver.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
