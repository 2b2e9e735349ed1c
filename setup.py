"""Builds the C kernel. Everything else is declared in pyproject.toml."""

import os
from pathlib import Path

from setuptools import Extension, setup

SOURCES = Path("helicon_cli/kernels/c")

kernel = Extension(
    "helicon_cli.kernels._native",
    sources=sorted(map(str, SOURCES.glob("*.c"))),
    depends=sorted(map(str, SOURCES.glob("*.h"))),
    define_macros=[("Py_LIMITED_API", "0x030B0000")],
    py_limited_api=True,
    # The source says where to fuse a multiply and an add, so that every path rounds alike.
    extra_compile_args=["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"],
    # Without a compiler the install goes on, and the NumPy twin does the work.
    optional=not os.environ.get("HELICON_REQUIRE_C"),
)

setup(ext_modules=[kernel], options={"bdist_wheel": {"py_limited_api": "cp311"}})
