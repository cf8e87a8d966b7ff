"""Build every ``.pyx`` file under ``relpoly/`` as an extension module.

``RELPOLY_CHECKS=1`` turns on Cython's bounds checks and the kernels' own assertions.
``RELPOLY_SANITIZE=1`` adds AddressSanitizer and UBSan (GCC or Clang).
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKS = os.environ.get("RELPOLY_CHECKS") == "1"
SANITIZE = os.environ.get("RELPOLY_SANITIZE") == "1"
CORES = min(os.cpu_count() or 1, 8)
BUILDING_COMMANDS = ("build", "bdist", "editable", "develop", "install")
SHARED = "relpoly._cyutility"  # Cython's support code, compiled once and not in every module


def extension(name: str, source: Path) -> Extension:
    # Without contraction the portable and the vector loops round alike.
    # A short loop that straddles two lines of the instruction cache can be a tenth slower.
    unix = ["-O3", "-g0", "-ffp-contract=off", "-falign-loops=32"]
    flags = ["/O2"] if sys.platform == "win32" else unix
    sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if SANITIZE else []
    if SANITIZE:
        flags += ["-O1", "-g", "-fno-wrapv", *sanitizers]
    return Extension(
        name,
        [source.as_posix()],
        include_dirs=["relpoly"],
        depends=[header.as_posix() for header in sorted(Path("relpoly").rglob("*.h"))],
        define_macros=[] if CHECKS else [("CYTHON_WITHOUT_ASSERTIONS", None)],
        extra_compile_args=flags,
        extra_link_args=sanitizers,
    )


def extensions(sources: list[Path]) -> list[Extension]:
    modules = [extension(".".join(source.with_suffix("").parts), source) for source in sources]
    return cythonize(
        [extension(SHARED, Path("relpoly/_cyutility.c")), *modules],
        shared_utility_qualified_name=SHARED,
        build_dir="build/checked" if CHECKS else "build/cython",
        nthreads=CORES if sys.platform == "linux" else 0,  # elsewhere a pool would rerun this file
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKS,
            "initializedcheck": CHECKS,
            "wraparound": False,
            "cdivision": True,
        },
    )


if __name__ == "__main__":
    # Translating the kernels takes a minute, and neither an sdist nor the metadata needs it.
    building = any(word.startswith(BUILDING_COMMANDS) for word in sys.argv[1:])
    setup(
        ext_modules=extensions(sorted(Path("relpoly").rglob("*.pyx"))) if building else [],
        options={"build_ext": {"parallel": CORES}},
    )
