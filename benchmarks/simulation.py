"""The fifteen skew-t mixtures of Xue and Titterington's section 4.1, under the four criteria."""

import math

import numpy as np
from common import header, row

import napari_threshold as nt

METHODS = "otsu", "otsu_mad", "min_error", "min_error_mad"
SKEWS = {"S": (0, 0), "LR": (-4, 4), "LL": (-4, -4), "RR": (4, 4), "RL": (4, -4)}
FREEDOM = 3


def skew_t(rng, size, mean, deviation, shape):
    delta = shape / math.hypot(1, shape)
    normal = delta * abs(rng.normal(size=size)) + math.sqrt(1 - delta**2) * rng.normal(size=size)
    t = normal / np.sqrt(rng.chisquare(FREEDOM, size) / FREEDOM)
    eta = delta * math.gamma((FREEDOM - 1) / 2) / math.gamma(FREEDOM / 2)
    eta *= math.sqrt(FREEDOM / math.pi)
    return mean + deviation * (t - eta) / math.sqrt(FREEDOM / (FREEDOM - 2) - eta**2)


def main():
    rng, sizes = np.random.default_rng(0), (800_000, 200_000)
    truth, table = np.repeat([False, True], sizes), []
    header("Deviations", "Skew", *(f"`{method}`" for method in METHODS), "Best cut")
    for deviations in (10, 10), (5, 15), (15, 5):
        for name, shapes in SKEWS.items():
            classes = zip(sizes, (100, 140), deviations, shapes, strict=True)
            x = np.rint(np.concatenate([skew_t(rng, *given) for given in classes]))
            inside = (x >= 0) & (x <= 255)  # as in an 8-bit image, but with no pile at its ends
            x, upper = x[inside].astype("u1"), truth[inside]
            errors = 100 * np.array([np.mean((x > t) != upper) for t in range(256)])
            table.append([*errors[[nt.threshold(x, method) for method in METHODS]], errors.min()])
            row("{}, {}".format(*deviations), name, *(f"{error:.1f}" for error in table[-1]))
    row("Mean", "", *(f"{error:.1f}" for error in np.mean(table, axis=0)))


if __name__ == "__main__":
    main()
