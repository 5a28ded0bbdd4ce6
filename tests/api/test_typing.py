"""A type checker catches wrong calls, and accepts the manual's."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HEAD = "# mypy: allow-untyped-defs, check-untyped-defs\n"
WRONG = {
    'ts.insolation("d.tif", skye="esra")': 'did you mean "sky"',
    'ts.insolation("d.tif", period="weekly")': "Literal",
    'ts.insolation("d.tif", sky="ezra")': '"sky"',
    'ts.insolation("d.tif", layers=["radiaton"])': "Literal",
    'ts.run("d.tif", "out", overwrite="no")': '"overwrite"',
    'ts.run("d.tif", "out")["mapz"]': "RunRecord",
    'ts.shadow("d.tif", "2022-06-21T12:00", sky="esra")': '"sky"',
}


def test_mypy_rejects_wrong_calls_and_accepts_the_manual(tmp_path):
    (tmp_path / "wrong.py").write_text("\n".join(["import terrain_sun as ts", *WRONG]))
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        text = page.read_text("utf-8")
        code = re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
        code += re.findall(r"^(?:>>>|\.\.\.) (.*)", text, re.MULTILINE)
        name = page.stem.replace("-", "_")
        # A page may use a name again for something else.
        head = HEAD + "# mypy: allow-redefinition\n"
        (tmp_path / f"page_{name}.py").write_text(head + "\n".join(code), "utf-8")
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", *tmp_path.glob("*.py")]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False).stdout
    errors = [line for line in said.splitlines() if ": error:" in line]
    # Older releases of xarray do not declare the methods of what coarsen gives.
    assert [line for line in errors if not re.search("wrong.py|DataArrayCoarsen", line)] == []
    for number, expected in enumerate(WRONG.values(), 2):
        assert any(f"wrong.py:{number}:" in line and expected in line for line in errors), said
