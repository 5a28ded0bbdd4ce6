"""Every public function documents its parameters and result, and its example runs."""

import doctest
import inspect
import re
import runpy
import shutil
from pathlib import Path

import pytest

import terrain_sun as ts

ROOT = Path(__file__).resolve().parents[2]
PUBLIC = {name: getattr(ts, name) for name in ts.__all__}
PUBLIC |= {f"formulas.{name}": getattr(ts.formulas, name) for name in ts.formulas.__all__}
PUBLIC |= {
    f"{name}.{member}": method
    for name, kind in PUBLIC.items()
    if inspect.isclass(kind)
    for member, method in vars(kind).items()
    if inspect.isfunction(method) and not member.startswith("_")
}
FUNCTIONS = [name for name, thing in PUBLIC.items() if inspect.isfunction(thing)]
WITH_EXAMPLES = [name for name, thing in PUBLIC.items() if ">>>" in (thing.__doc__ or "")]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_numpydoc_is_whole(name):
    text, signature = inspect.getdoc(PUBLIC[name]), inspect.signature(PUBLIC[name])
    listed = re.findall(r"\w+", " ".join(re.findall(r"^([\w, ]+) : ", text, re.MULTILINE)))
    assert set(signature.parameters) - {"self"} <= set(listed)
    assert "Returns\n-------" in text
    assert "Examples\n--------" in text
    assert signature.return_annotation not in (signature.empty, "Any")


@pytest.mark.filterwarnings("ignore::terrain_sun.TerrainSunWarning")
@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_example_gives_what_it_says(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, None)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0


def test_generated_files_are_up_to_date():
    for name, make in runpy.run_path(str(ROOT / "docs/generate.py"))["FILES"].items():
        assert (ROOT / name).read_text("utf-8") == make(), f"{name}: run `make generated`"
