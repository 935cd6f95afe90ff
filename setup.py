"""Compiles every ``.pyx`` under ``src`` that has a stub. The metadata is in ``pyproject.toml``.

A module costs some seconds of generated boilerplate, so each ``kernels.pyx`` includes its small neighbours.

``FERROSPIN_SANITIZE=1`` builds with bounds checks, AddressSanitizer and UndefinedBehaviorSanitizer.
"""

import gc
import os
import sys
import tempfile
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCE = Path("src")
SANITIZE = os.environ.get("FERROSPIN_SANITIZE") == "1"
IN_PLACE = "--inplace" in sys.argv
CORES = min(os.cpu_count() or 1, 16)
# Cython's memoryview support, compiled once. A copy in each module would be most of the build's time.
RUNTIME = "ferrospin._cython_runtime"
# These have no hot loop, and are built at -O1. The others need -O3: at -O2 some loops take a quarter longer.
WITHOUT_HOT_LOOPS = (RUNTIME, "ferrospin._parallel.kernels")
# Cython's shortcuts round Python's API. They slow the build, and no hot loop uses them.
SHORTCUTS_OFF = (
    "CYTHON_FAST_THREAD_STATE",
    "CYTHON_USE_DICT_VERSIONS",
    "CYTHON_USE_PYLIST_INTERNALS",
    "CYTHON_USE_TYPE_SLOTS",
    "CYTHON_USE_UNICODE_INTERNALS",
    "CYTHON_VECTORCALL_TPNEW",
)

if sys.platform == "win32":
    compile_flags, link_flags = ["/O2"], []
elif SANITIZE:
    link_flags = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"]
    # Python's own flags include -fwrapv, which would hide signed overflow.
    compile_flags = ["-Og", "-g1", "-fno-wrapv", "-fno-omit-frame-pointer", "-ffp-contract=off", *link_flags]
else:
    # Fused multiply-adds would make a seed's results depend on the processor.
    compile_flags, link_flags = ["-O3", "-g0", "-ffp-contract=off"], []
    # These shorten the build. Hot loops ask for what they need inlined, and warnings are for developers.
    compile_flags += ["-include", "ferrospin/_quick_build.h", "-fno-inline-functions"]
    if not IN_PLACE:
        compile_flags.append("-w")


def extension(name: str, sources: list[str]) -> Extension:
    return Extension(
        name,
        sources,
        include_dirs=[str(SOURCE)],
        depends=[str(header) for header in SOURCE.rglob("*.h")],
        define_macros=[(shortcut, "0") for shortcut in SHORTCUTS_OFF],
        extra_compile_args=compile_flags + ["-O1"] * (name in WITHOUT_HOT_LOOPS and "-O3" in compile_flags),
        extra_link_args=link_flags,
    )


class TranslateAndCompile(build_ext):
    """Runs Cython only when there is something to build, so that metadata and sdists come at once."""

    def run(self) -> None:
        gc.disable()  # Cython keeps nearly all that it makes, so collecting only costs time
        translated = cythonize(
            self.extensions,
            build_dir=os.path.join(self.get_finalized_command("build").build_base, "cython"),
            include_path=[str(SOURCE)],
            shared_utility_qualified_name=RUNTIME,
            nthreads=CORES,
            force=self.force,
            compiler_directives={
                "language_level": 3,
                "boundscheck": SANITIZE,
                "initializedcheck": SANITIZE,
                "wraparound": False,
                "cdivision": True,
                "auto_pickle": False,
                "binding": False,
                "freethreading_compatible": True,  # docs/architecture.md has the rules that make it so
                "emit_code_comments": False,
                "optimize.unpack_method_calls": False,
                "show_performance_hints": not SANITIZE,
            },
        )
        sources = {module.name: module.sources for module in translated}
        for module in self.extensions:
            module.sources = sources[module.name]
        super().run()


def main() -> None:
    modules = [extension(RUNTIME, [])]
    for path in sorted(SOURCE.rglob("*.pyx")):
        if path.with_suffix(".pyi").exists():
            modules.append(extension(".".join(path.relative_to(SOURCE).with_suffix("").parts), [str(path)]))
    # Only a developer's in-place build reuses earlier work. A wheel starts from an empty folder, since
    # setuptools would pack whatever an older build left there.
    with tempfile.TemporaryDirectory() as empty:
        reused = "build/sanitize" if SANITIZE else "build"
        setup(
            ext_modules=modules,
            cmdclass={"build_ext": TranslateAndCompile},
            options={
                "build": {"build_base": reused if IN_PLACE else empty},
                "build_ext": {"parallel": CORES},
            },
        )


# Cython's worker processes may import this file.
if __name__ == "__main__":
    main()
