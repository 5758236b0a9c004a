import ast
import re
from collections import Counter
from pathlib import Path

from small_markets import python

import orderlab as ol

PACKAGE = Path(ol.__file__).parent
ARCHITECTURE = Path(__file__).parent.parent / "docs" / "architecture.md"


def module_name(file):
    return ".".join(file.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")


MODULES = {module_name(file): file for file in PACKAGE.rglob("*.py")}


def imports():
    """(importer, module, name) for each import within the package, lazy and typing ones too."""
    for importer, file in MODULES.items():
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and f"{node.module}.".startswith("orderlab."):
                package = node.module.removeprefix("orderlab").removeprefix(".")
                for name in (alias.name for alias in node.names):
                    whole = f"{package}.{name}".removeprefix(".")
                    if whole in MODULES or package:
                        yield importer, whole if whole in MODULES else package, name


def top(module):
    return module.partition(".")[0]


def test_a_package_imports_only_from_those_above_it():
    tree = ARCHITECTURE.read_text("utf-8").partition("src/orderlab/\n")[2].partition("```")[0]
    rows = re.findall(r"^  (\w\S*(?: \S+)*)", tree, re.MULTILINE)
    layers = {
        name.removesuffix("/").removesuffix(".py"): place
        for place, row in enumerate(rows)
        for name in row.split()
    }
    assert set(layers) == {top(name) for name in MODULES if not name.startswith("_")}
    for importer, module, _ in imports():
        if not importer.startswith("_"):
            assert layers[top(module)] <= layers[top(importer)], (importer, module)


def test_no_two_modules_import_each_other():
    pairs = {(importer, module) for importer, module, _ in imports() if importer != module}
    assert sorted(pair for pair in pairs if pair[::-1] in pairs) == []


def test_no_private_name_is_used_outside_its_package():
    def is_private(dotted):
        return any(word.startswith("_") for word in dotted.split("."))

    assert [
        (importer, module, name)
        for importer, module, name in imports()
        if is_private(f"{module}.{name}")
        and not importer.startswith("_")
        and top(importer) != top(module)
    ] == []


def test_no_folder_outside_the_engine_is_a_heap():
    sizes = Counter(file.parent for file in MODULES.values() if file.stem != "__init__")
    assert [each for each, size in sizes.items() if size > 16 and each.name != "engine"] == []


def test_importing_and_help_load_no_heavy_library():
    code = "import sys; from orderlab.cli import main; main(['--help']); print(*sys.modules)"
    assert not {"numpy", "polars", "pydantic", "scipy", "altair"} & set(python(code).split())


def test_every_export_exists_and_is_known_to_type_checkers():
    from orderlab import api

    assert all(getattr(ol, name) is getattr(api, name) for name in ol.__all__)
