import ast
import re
from pathlib import Path

from small_markets import python

import orderlab as ol

PACKAGE = Path(ol.__file__).parent
ARCHITECTURE = Path(__file__).parent.parent / "docs" / "architecture.md"


def test_a_package_imports_only_from_those_above_it():
    rows = re.findall(r"^\| (`.*?) \|", ARCHITECTURE.read_text(), re.MULTILINE)
    layers = {name: place for place, row in enumerate(rows) for name in re.findall(r"\w+", row)}
    for file in PACKAGE.rglob("*.py"):
        own = file.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(file.read_text())) if not own.startswith("_") else ():
            if isinstance(node, ast.ImportFrom) and node.module.startswith("orderlab."):
                assert layers[node.module.split(".")[1]] <= layers[own], (file, node.module)


def test_importing_and_help_load_no_heavy_library():
    code = "import sys; from orderlab.cli import main; main(['--help']); print(*sys.modules)"
    assert not {"numpy", "polars", "pydantic", "scipy", "altair"} & set(python(code).split())


def test_every_export_exists_and_is_known_to_type_checkers():
    from orderlab import api

    assert all(getattr(ol, name) is getattr(api, name) for name in ol.__all__)
