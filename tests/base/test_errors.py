import threading
import warnings

import pytest

from terrain_sun.base.errors import TerrainSunWarning, held_warnings, ignoring, warn


def test_blocks_that_overlap_leave_no_filter_behind():
    """As two threads do, where the first to come is also the first to go."""
    before = list(warnings.filters)
    first, second = ignoring(UserWarning, "Glyph"), ignoring(UserWarning, "Glyph")
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert len(warnings.filters) == len(before) + 1
    second.__exit__(None, None, None)
    assert warnings.filters == before


def test_only_the_named_kind_is_ignored(recwarn):
    with ignoring(UserWarning, "Glyph"):
        for text in ("Glyph 7 is missing", "Something else"):
            warnings.warn(text, UserWarning, stacklevel=1)
    assert [str(one.message) for one in recwarn] == ["Something else"]


def test_another_threads_warning_is_not_held():
    with pytest.warns(TerrainSunWarning, match="theirs"), held_warnings() as held:
        warn("ours")
        other = threading.Thread(target=warn, args=["theirs"])
        other.start()
        other.join()
    assert held == ["ours"]
