"""Compile every module that has a .pxd beside it, but `native`. The rest is in pyproject.toml."""

import os
import re
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SHARED = "orderlab._cyutil"  # one copy of Cython's support code, not one for each module

# A fused multiply-add rounds differently from Python, so forbid it. Never add -ffast-math.
FLAGS = ["/fp:precise"] if sys.platform == "win32" else ["-O3", "-g0", "-ffp-contract=off"]
# Each is worth a few percent. GCC's own memset is slow on objects as small as an order.
FLAGS += ["-fno-plt", "-fno-builtin-memset", "-fno-tree-slp-vectorize"] * (sys.platform == "linux")
# Half of the generated C only imports a module or pickles its classes. Not optimising that
# nearly halves the time to compile.
SMALL_CODE = '-DCYTHON_SMALL_CODE=__attribute__((cold, optimize("O0")))'
FLAGS += [SMALL_CODE, "-w"] * (sys.platform == "linux")
PICKLING = re.compile(r"^static (?=PyObject \*\w*(?:_cython__|pyx_unpickle)\w*\(.*\{$)", re.M)

DIRECTIVES = {
    "language_level": 3,
    # Without it, using a field that is still None crashes. Closed modules opt out on line 1.
    "nonecheck": True,
}


def extension(source: Path) -> Extension:
    name = ".".join(source.relative_to("src").with_suffix("").parts)
    return Extension(name, [source.as_posix()], extra_compile_args=FLAGS)


class Build(build_ext):
    """Marks the pickling code as small, and counts the modules on one line of a terminal."""

    begun = 0

    def build_extension(self, ext: Extension) -> None:
        source = Path(ext.sources[0])
        code, marks = PICKLING.subn("static CYTHON_SMALL_CODE ", source.read_text("utf-8"))
        if marks:
            source.write_text(code, "utf-8")
        self.begun += 1
        if sys.stdout.isatty():
            print(f"\b\b\b\b{self.begun / len(self.extensions):4.0%}", end="", flush=True)
        super().build_extension(ext)


headers = sorted(Path("src").rglob("*.pxd"))
extensions = [extension(h.with_suffix(".py")) for h in headers if h.stem != "native"]
extensions.append(Extension(SHARED, ["src/orderlab/_cyutil.c"], extra_compile_args=FLAGS))

if os.environ.get("ORDERLAB_COMPILED"):  # `make build` has compiled in place, which is incremental
    setup()
elif __name__ == "__main__":  # cythonize's worker processes import this file
    setup(
        ext_modules=cythonize(
            extensions,
            build_dir="build/c",
            include_path=["src"],
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=SHARED,
            nthreads=os.cpu_count() or 1,
            quiet=True,
        ),
        cmdclass={"build_ext": Build},
        options={"build_ext": {"parallel": os.cpu_count()}},
    )
