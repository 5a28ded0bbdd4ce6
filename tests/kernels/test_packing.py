"""The predictor and its inverse."""

from terrain_sun.output import blocks


def test_blocks_come_back_bit_for_bit(holed):
    block = blocks.squared(holed)
    assert blocks.decode(blocks.encode(block)).tobytes() == block.tobytes()
