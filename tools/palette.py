"""Reduce pictures to 255 colours, for small files, and leave their flat areas exactly as they are.

Pillow's own methods either tint the grey bands of a contour plot or dull its thin lines.
"""

import numpy as np
from PIL import Image
from scipy.spatial import KDTree

_EXACT = 100  # the commonest colours. The others are the blends along edges.


def with_one_palette(images: list[Image.Image]) -> list[Image.Image]:
    """The images must be in RGB, and of one size."""
    codes = np.stack([np.asarray(image) @ np.array([65536, 256, 1], np.int32) for image in images])
    counts = np.bincount(codes.ravel())
    used = np.flatnonzero(counts)
    colours = np.column_stack([used >> 16, used >> 8 & 255, used & 255]).astype(np.uint8)
    commonest = colours[np.argsort(-counts[used], kind="stable")[:_EXACT]]
    spread = Image.fromarray(colours[None]).quantize(255 - _EXACT, Image.Quantize.MAXCOVERAGE)
    palette = np.vstack([commonest, np.reshape(spread.getpalette() or [], (-1, 3))])
    nearest = np.zeros(len(counts), np.uint8)
    nearest[used] = KDTree(palette).query(colours)[1]
    reduced = [Image.fromarray(nearest[frame]) for frame in codes]
    for image in reduced:
        image.putpalette(palette.ravel().tolist())
    return reduced
