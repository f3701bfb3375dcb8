"""Each method written plainly from its definition, sharing nothing with the package."""

import math
from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np


def occupied(counts):
    return [level for level, count in enumerate(counts) if count]


def criterion(counts, cuts, method):
    total, terms = sum(counts), []
    for low, high in pairwise([-1, *cuts, len(counts)]):
        own = [(x, n) for x, n in enumerate(counts) if low < x <= high and n]
        size = sum(n for _, n in own)
        if method.endswith("mad"):
            spread = Fraction(min(sum(n * abs(x - m) for x, n in own) for m, _ in own), size)
        else:
            mean = Fraction(sum(x * n for x, n in own), size)
            spread = sum(n * (x - mean) ** 2 for x, n in own) / size
        share = Fraction(size, total)
        if method.startswith("otsu"):
            terms.append(share * spread)
        elif spread == 0:
            return math.inf
        else:
            scale = spread if method.endswith("mad") else math.sqrt(spread)
            terms.append(share * math.log(scale / share))
    return sum(terms) if method.startswith("otsu") else round(math.fsum(terms), 12)


def best_split(counts, classes, method):
    splits = combinations(occupied(counts)[:-1], classes - 1)
    return min(splits, key=lambda cuts: criterion(counts, cuts, method))


def best_by_table(counts, classes, method):
    """Return the least criterion by plain dynamic programming, for larger histograms."""
    n, x, size = np.array(counts, float), np.arange(len(counts)), len(counts)
    table = np.full((size + 1, size + 1), np.inf)
    for a in range(size):
        for b in range(a + 1 + method.startswith("min"), size + 1):
            w, v = n[a:b], x[a:b]
            if method.endswith("mad"):
                spread = w @ abs(v - v[np.searchsorted(w.cumsum(), w.sum() / 2)]) / w.sum()
            else:
                spread = w @ (v - w @ v / w.sum()) ** 2 / w.sum()
            share, scale = w.sum() / n.sum(), spread if method.endswith("mad") else spread**0.5
            table[a, b] = share * (spread if method.startswith("otsu") else np.log(scale / share))
    best = table[0]
    for _ in range(classes - 1):
        best = (best[:, None] + table).min(0)
    return best[-1]


def _best(pixels, score):
    cuts = np.unique(pixels)[:-1]
    scores = [round(score(pixels[pixels <= t], pixels[pixels > t]), 9) for t in cuts]
    return cuts[np.argmin(scores)]


def _shares(pixels):
    return np.unique(pixels, return_counts=True)[1] / len(pixels)


def _renyi(pixels, order):
    def entropy(p):
        return -(p * np.log(p)).sum() if order == 1 else np.log((p**order).sum()) / (1 - order)

    return _best(pixels, lambda a, b: -entropy(_shares(a)) - entropy(_shares(b)))


def entropy(pixels):
    return _renyi(pixels, 1)


def yen(pixels):
    return _renyi(pixels, 2)


def renyi(pixels):
    t1, t2, t3 = sorted(_renyi(pixels, order) for order in (0.5, 1, 2))
    near = t2 - t1 <= 5, t3 - t2 <= 5
    b = (0, 1, 3) if near == (True, False) else (3, 1, 0) if near == (False, True) else (1, 2, 1)
    p1, p3 = np.mean(pixels <= t1), np.mean(pixels <= t3)
    w = (p3 - p1) / 4
    return int(t1 * (p1 + w * b[0]) + t2 * w * b[1] + t3 * (1 - p3 + w * b[2]) + 1e-9)


def li(pixels):
    def cross(own):
        own = (own - pixels.min())[own > pixels.min()], own.mean() - pixels.min()
        return (own[0] * np.log(own[0] / own[1])).sum() if own[1] else 0

    return _best(pixels, lambda a, b: cross(a) + cross(b))


def huang(pixels, rounded=False):
    def fuzziness(own):
        centre = np.floor(own.mean() + 0.5) if rounded else own.mean()
        mu = 1 / (1 + abs(own - centre) / np.ptp(pixels))
        mu = mu[mu <= 0.999999]
        return -(mu * np.log(mu) + (1 - mu) * np.log(1 - mu)).sum()

    return _best(pixels, lambda a, b: fuzziness(a) + fuzziness(b))


def shanbhag(pixels):
    def information(p):
        return -(p * np.log(1 - (p.cumsum() - p) / 2)).sum() / 2

    return _best(pixels, lambda a, b: abs(information(_shares(a)) - information(_shares(b)[::-1])))


def isodata(pixels):
    for t, following in pairwise(np.unique(pixels)):
        middle = (pixels[pixels <= t].mean() + pixels[pixels > t].mean()) / 2
        if t <= middle < following:
            return int(middle)
    raise AssertionError


def mean(pixels):
    return pixels.mean()


def percentile(pixels):
    return _best(pixels, lambda a, b: abs(len(a) / len(pixels) - 0.5))


def moments(pixels):
    m1, m2, m3 = (np.mean(pixels.astype(float) ** k) for k in (1, 2, 3))
    low, high = sorted(np.roots([m2 - m1**2, m1 * m2 - m3, m1 * m3 - m2**2]))
    levels = np.unique(pixels)
    beyond = [t for t in levels if np.mean(pixels <= t) > (high - m1) / (high - low)]
    return min(beyond[0], levels[-2])


def polysegment(pixels):
    c = np.linalg.svd(np.vander(pixels / 255, 3, increasing=True), full_matrices=False)[2][-1]
    return int(-255 * c[1] / (2 * c[2]))


def robust_background(pixels):
    kept = np.sort(pixels)[len(pixels) // 20 : -(len(pixels) // 20)]
    return kept.mean() + 2 * kept.std()


def consensus(pixels):
    x = (pixels - np.sort(pixels)[math.ceil(len(pixels) / 100) - 1]).clip(0)
    by_median = _best(x, lambda a, b: sum(abs(c - np.median(c)).sum() for c in (a, b)))
    by_root = _best(x, lambda a, b: sum(len(c) * np.sqrt(c).var() for c in (a, b)))
    return pixels[x == sorted([by_median, li(x), by_root])[1]].max()


def _counts(pixels):
    return np.bincount(pixels - pixels.min())


def triangle(pixels):
    from skimage.filters import threshold_triangle

    return threshold_triangle(pixels.astype(np.uint8))


def rosin(pixels):
    h = [*_counts(pixels), 0]
    peak = int(np.argmax(h))
    end = h.index(0, peak)
    far = [abs(h[peak] * (end - i) - h[i] * (end - peak)) for i in range(peak, end + 1)]
    return pixels.min() + peak + np.argmax(far)


def _two_peaks(pixels):
    y = np.pad(_counts(pixels).astype(float), 1)
    while len(peaks := np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] > y[2:]))) != 2:
        y = np.pad((y[:-2] + y[1:-1] + y[2:]) / 3, 1)
    return y[1:-1], *peaks


def intermodes(pixels):
    _, a, b = _two_peaks(pixels)
    return pixels.min() + (a + b) // 2


def minimum(pixels):
    y, a, b = _two_peaks(pixels)
    return pixels.min() + a + y[a:b].argmin()


def balanced(pixels):
    h = _counts(pixels)
    low, high = 0, len(h) - 1
    while low < high:
        middle = (low + high) // 2
        heavier = h[low : middle + 1].sum() > h[middle + 1 : high + 1].sum()
        low, high = (low + 1, high) if heavier else (low, high - 1)
    return pixels.min() + low if 0 < low < len(h) - 1 else rosin(pixels)


def ght(pixels, nu=2**29.5, tau=2**3.125, kappa=2**22.25, omega=2**-3.25):
    def score(own, prior):
        w, d, share = len(own), len(own) * own.var(), len(own) / len(pixels)
        variance = max((share * nu * tau**2 + d) / (share * nu + w), 1e-30)
        return -d / variance - w * np.log(variance) + 2 * (w + kappa * prior) * np.log(w)

    cuts = np.arange(pixels.min(), pixels.max())
    f = np.array(
        [score(pixels[pixels <= t], omega) + score(pixels[pixels > t], 1 - omega) for t in cuts]
    )
    return cuts[f == f.max()].mean()


def ght_relative(pixels):
    return ght(pixels, 8 * len(pixels), 0.2 * pixels.std(), 0.1 * len(pixels), 0.5)


def local(image, valid, method, radius, dark):
    """Return the foreground, and how far each pixel is from its threshold."""
    x = image.astype(float)
    low, high = x[valid].min(), x[valid].max()
    ink = method in ("bradley", "sauvola")
    x = x if ink == dark else low + high - x
    x = (x - low) / (high - low) if method == "phansalkar" else x
    mask, margin = np.zeros(x.shape, bool), np.ones(x.shape)
    for at in zip(*np.nonzero(valid), strict=True):
        box = tuple(slice(max(i - r, 0), i + r + 1) for i, r in zip(at, radius, strict=True))
        w = x[box][valid[box]]
        m, s, mid = w.mean(), w.std(), (w.min() + w.max()) / 2
        t = {
            "bradley": lambda m, s, mid: m * 0.85,
            "niblack": lambda m, s, mid: m + 0.2 * s,
            "sauvola": lambda m, s, mid: m * (1 + 0.2 * (s / ((high - low) / 2) - 1)),
            "phansalkar": lambda m, s, mid: m * (1 + 2 * np.exp(-10 * m) + 0.25 * (s / 0.5 - 1)),
            "local_mean": lambda m, s, mid: m,
        }.get(method, lambda m, s, mid: mid)(m, s, mid)
        faint = method == "bernsen" and np.ptp(w) < (high - low) * 15 / 255
        mask[at], margin[at] = (x[at] > t) != ink and not faint, abs(x[at] - t)
    return mask, margin
