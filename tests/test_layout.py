"""No modules import each other in a circle. `make lint` holds the packages' layers."""

import ast
import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
MODULES = {
    ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for package in map(
        ROOT.joinpath, ("terrain_sun", "kernels/terrain_sun_kernels", "cli/terrain_sun_cli")
    )
    for path in package.rglob("*.py")
}


def nodes(path):
    return ast.walk(ast.parse(path.read_text("utf-8")))


def imported(path):
    """Our modules that a file imports: at its top, in a function, or only for type checkers."""
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            for alias in node.names:
                inside = f"{node.module}.{alias.name}"
                yield inside if inside in MODULES else node.module


def test_no_circle_among_modules():
    graph = {name: set(imported(path)) & MODULES.keys() for name, path in MODULES.items()}
    assert "terrain_sun.engine.core" in graph["terrain_sun.engine.run"]
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        pytest.fail(" <- ".join(error.args[1]))


def test_the_library_names_no_flags_and_changes_no_settings_of_the_process():
    for name, path in MODULES.items():
        if name.startswith("terrain_sun_cli"):
            continue
        for node in nodes(path):
            warns = isinstance(node, ast.Call) and ast.unparse(node.func) == "warn"
            if warns or isinstance(node, ast.Raise):
                texts = [one.value for one in ast.walk(node) if isinstance(one, ast.Constant)]
                assert not re.search(r"(^| )--[a-z]{2}", " ".join(map(str, texts))), name
            if isinstance(node, ast.Call):
                called = ast.unparse(node.func)
                assert not re.search(
                    "catch_warnings|simplefilter|filterwarnings|config.set", called
                ), name
