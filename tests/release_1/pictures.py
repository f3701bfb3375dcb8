"""The synthetic images behind the fixtures. Tests read the stored copies, not these."""

import numpy as np
from scipy import ndimage

SHAPE = (72, 96)
# Y, X, radius and brightness. The last disc touches the border, and none crosses X = 48.
DISCS = (
    (14, 14, 8, 1.0),
    (16, 36, 5, 0.8),
    (48, 22, 12, 0.9),
    (64, 41, 2, 1.0),
    (18, 66, 9, 0.7),
    (46, 62, 6, 0.85),
    (56, 92, 7, 0.95),
)
# Ruifrok and Johnston's optical densities in red, green and blue.
HEMATOXYLIN = (0.65, 0.70, 0.29)
EOSIN = (0.07, 0.99, 0.11)
DAB = (0.27, 0.57, 0.78)


def discs(rows=DISCS, blur=0.8):
    y, x = np.indices(SHAPE)
    image = np.zeros(SHAPE)
    for centre_y, centre_x, radius, brightness in rows:
        image[np.hypot(y - centre_y, x - centre_x) <= radius] = brightness
    return ndimage.gaussian_filter(image, blur)


def balls(rows):
    """Return a stack whose planes are twice as far apart as its pixels."""
    z, y, x = np.indices((12, 32, 40))
    image = np.zeros(z.shape)
    for *centre, radius in rows:
        squares = (2 * (z - centre[0])) ** 2 + (y - centre[1]) ** 2 + (x - centre[2]) ** 2
        image[squares <= radius**2] = 1
    return ndimage.gaussian_filter(image, (0.3, 0.6, 0.6))


def all_images():
    random = np.random.default_rng(1)

    def camera(signal, background=20, gain=160, noise=3, dtype=np.uint8):
        counts = background + gain * signal + random.normal(0, noise, signal.shape)
        if np.issubdtype(dtype, np.integer):
            counts = np.rint(counts).clip(np.iinfo(dtype).min, np.iinfo(dtype).max)
        return counts.astype(dtype)

    cells = discs()
    x = np.indices(SHAPE)[1]
    holes = discs([(48, 22, 5, 0.9), (14, 14, 2, 1.0)])
    cores = discs([(y, x, radius / 2, 1.0) for y, x, radius, _ in DISCS])
    bodies = discs([(y, x, radius, 1.0) for y, x, radius, _ in DISCS])
    spots = discs([(10, 10, 2, 1), (44, 20, 2, 1), (20, 68, 3, 1), (62, 70, 2, 1)])
    frames = [np.roll(cells, 2 * t, axis=0) * (1 - 0.2 * t) for t in range(3)]
    stack = balls([(5, 10, 10, 6), (6, 21, 28, 7), (0, 25, 8, 4), (9, 5, 33, 2)])
    small = stack[::2, ::2, ::2]

    images = {
        "uint8": camera(cells),
        "uint16": camera(cells, 300, 2500, 12, np.uint16),
        "int16": camera(cells, -400, 600, 8, np.int16),
        "int32": camera(cells, 100_000, 900, 8, np.int32),
        "float32": camera(cells, 0.1, 0.7, 0.02, np.float32),
        "bool": cells > 0.4,
        "dark": camera(cells, 220, -150),
        "uneven": camera(cells + 0.5 * x / SHAPE[1], gain=130),
        "uneven_dark": camera(cells + 0.4 * x / SHAPE[1], 235, -140),
        "holes": camera(cells - holes),
        "three": camera(bodies + cores, gain=100),
        "saturated": camera(cells + 2 * spots),
        "blank": camera(0 * cells),
        "flat": np.full(SHAPE, 7, np.uint8),
        "stack": camera(stack),
        "movie": camera(np.stack(frames)),
        "channels": camera(np.stack([cells, spots])),
        "rgb": camera(np.stack([cells, 0.6 * cells, spots], axis=-1)),
        "hyperstack": camera(np.array([[small, 0.5 * small], [0.8 * small, 0.6 * small]])),
        "regions": np.where(x < 48, 1, 5).astype(np.uint8),
        "left": x < 48,
        "touching": camera(
            discs([(20, 20, 11, 1), (22, 39, 10, 1), (52, 55, 9, 1), (52, 71, 9, 1)])
        ),
        "touching_stack": camera(balls([(6, 15, 13, 8), (6, 16, 27, 8)])),
        "blurred": camera(discs([(22, 22, 9, 1), (48, 68, 9, 0.45)], 1.5), gain=200, noise=1),
    }
    images["blurred_dark"] = 255 - images["blurred"]
    images["padded"] = np.where(x < 80, images["uint8"], 0).astype(np.uint8)
    images["nan"] = images["float32"].astype(np.float64)
    images["nan"][30:34, 40:90] = np.nan
    images["nan"][2, 50] = np.inf

    density = (
        discs(DISCS[:2])[..., None] * HEMATOXYLIN
        + discs(DISCS[2:3])[..., None] * EOSIN
        + discs(DISCS[4:6])[..., None] * DAB
    )
    images["stained"] = camera(10 ** -(0.7 * density), 0, 245, 1.5)
    return images
