"""Builds the C kernel. Everything else is declared in pyproject.toml."""

import os
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCES = Path("helicon_cli/kernels/c")
HAS_STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")  # a free-threaded Python has none

kernel = Extension(
    "helicon_cli.kernels._native",
    sources=sorted(map(str, SOURCES.glob("*.c"))),
    depends=sorted(map(str, SOURCES.glob("*.h"))),
    define_macros=[("Py_LIMITED_API", "0x030B0000")] if HAS_STABLE_ABI else [],
    py_limited_api=HAS_STABLE_ABI,
    # The source says where to fuse a multiply and an add, so that every path rounds alike.
    extra_compile_args=["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"],
    # Without a compiler the install goes on, and the NumPy twin does the work.
    optional=not os.environ.get("HELICON_REQUIRE_C"),
)


class SideBySide(build_ext):
    """Each instruction set is a source of its own, and setuptools would compile them in turn."""

    def build_extension(self, extension):
        compile_in_turn = self.compiler.compile

        def compile_at_once(sources, **settings):
            with ThreadPoolExecutor() as pool:
                return list(pool.map(lambda source: compile_in_turn([source], **settings)[0], sources))

        self.compiler.compile = compile_at_once
        super().build_extension(extension)


setup(
    ext_modules=[kernel],
    cmdclass={"build_ext": SideBySide},
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if HAS_STABLE_ABI else {},
)
