"""The one place that knows where pvlib keeps its files.

Importing pvlib takes longer than a small run, and the default run needs only two of its files.
Each caller falls back on pvlib's public functions where a file is not found.
"""

from __future__ import annotations

import importlib
import importlib.util
from pathlib import Path
from types import ModuleType


def path_of(name: str) -> Path | None:
    """A file of the installed pvlib, found without importing it."""
    package = importlib.util.find_spec("pvlib")
    if package is None or package.origin is None:
        return None
    path = Path(package.origin).parent / name
    return path if path.is_file() else None


def module_alone(name: str) -> ModuleType:
    """``pvlib.<name>``, without the rest of the package if it can stand alone."""
    path = path_of(f"{name}.py")
    spec = path and importlib.util.spec_from_file_location(f"terrain_sun_pvlib_{name}", path)
    if spec and spec.loader:
        module = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(module)
        except ImportError:  # a relative import
            pass
        else:
            return module
    return importlib.import_module(f"pvlib.{name}")
