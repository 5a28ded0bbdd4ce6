"""A DataFrame in the place of a table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from terrain_sun.base.errors import InputError
from terrain_sun.tables.read import Table


class FrameTable:
    """The parts of a ``Table`` that a record needs. The frame's index counts as a column."""

    def __init__(
        self, frame: pd.DataFrame, name: str = "the DataFrame", preamble: Sequence[str] = ()
    ) -> None:
        if not isinstance(frame.index, pd.RangeIndex):
            unnamed_stamps = isinstance(frame.index, pd.DatetimeIndex) and not frame.index.name
            label = "timestamp" if unnamed_stamps else None
            frame = frame.reset_index(names=label, allow_duplicates=True)
        frame = frame.rename(columns=str)
        self.frame = frame.loc[:, ~frame.columns.duplicated()]
        if self.frame.empty:
            raise InputError(f"There is nothing in {name}: give a row for each reading.")
        self.name, self.preamble = name, list(preamble)
        self.columns: list[str] = list(self.frame.columns)
        self.units = dict.fromkeys(self.columns, "")
        self.lines = np.arange(1, len(frame) + 1)
        self.misfits: dict[int, list[str]] = {}

    def __len__(self) -> int:
        return len(self.frame)

    def text(self, column: str) -> np.ndarray:
        cells = self.frame[column]
        return cells.astype(str).str.strip().where(cells.notna(), "").to_numpy(object)

    def numbers(self, column: str, *, strict: bool = False) -> np.ndarray:
        return pd.to_numeric(self.frame[column], errors="coerce").to_numpy(float, na_value=np.nan)


AnyTable: TypeAlias = Table | FrameTable
