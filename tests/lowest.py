"""Prints each dependency pinned to the lowest version that we declare, for `make test-lowest`."""

import re
import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    for requirement in project["project"]["dependencies"]:
        print(re.sub(r"\[.*\]", "", requirement).replace(">=", "=="))
