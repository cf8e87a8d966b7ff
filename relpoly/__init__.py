"""Network reliability: exact polynomials, guaranteed bounds and estimates.

The public names are listed in ``__init__.pyi``. Each is imported on first use, so that
``import relpoly`` and ``relpoly --help`` are quick.
"""

import os
import sys

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

_CLONE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))


class _UnbuiltKernels:
    """The last finder that an import asks. It explains a kernel that is there only as source."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> None:
        source = os.path.join(_CLONE, *name.split(".")) + ".pyx"
        if name.startswith(f"{__name__}.") and os.path.exists(source):
            raise ImportError(
                f"relpoly is being imported from the source in {_CLONE}, where its kernel {name} "
                f'is not built. Build it with: python -m pip install -e "{_CLONE}". That needs a '
                "C compiler, and takes a few minutes. If relpoly is installed already, start "
                "Python in another directory, so that this source does not hide it."
            )


if os.path.exists(os.path.join(_CLONE, "setup.py")):
    sys.meta_path.append(_UnbuiltKernels)
