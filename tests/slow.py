"""Each method written plainly from its definition, sharing nothing with the package."""

import math
from fractions import Fraction
from functools import cache, partial
from itertools import combinations, pairwise, product

import numpy as np

SHAPE_BINS = 256
SMOOTHING_PASSES = 8000


def occupied(counts):
    return [level for level, count in enumerate(counts) if count]


@cache
def _class_cost(own, total, method):
    size = sum(n for _, n in own)
    if method.endswith("mad"):
        spread = Fraction(min(sum(n * abs(x - m) for x, n in own) for m, _ in own), size)
        scale = spread
    else:
        mean = Fraction(sum(x * n for x, n in own), size)
        spread = Fraction(sum(n * x * x for x, n in own), size) - mean**2
        scale = math.sqrt(spread)
    share = Fraction(size, total)
    if method.startswith("otsu"):
        return share * spread
    if spread == 0:
        return math.inf
    return share * math.log(scale / share)


def criterion(counts, cuts, method):
    terms = []
    for low, high in pairwise([-1, *cuts, len(counts)]):
        own = tuple((x, n) for x, n in enumerate(counts) if low < x <= high and n)
        terms.append(_class_cost(own, sum(counts), method))
    if method.startswith("otsu"):
        return sum(terms)
    return round(math.fsum(terms), 12)


def best_split(counts, classes, method):
    splits = combinations(occupied(counts)[:-1], classes - 1)
    return min(splits, key=lambda cuts: criterion(counts, cuts, method))


def best_by_table(counts, classes, method):
    """Return the least criterion by plain dynamic programming, for histograms without gaps."""
    size = len(counts)
    table = np.full((size + 1, size + 1), np.inf)  # the cost of a class from bin a to before b
    fewest_levels = 2 if method.startswith("min_error") else 1
    for a in range(size):
        ends = np.arange(a + fewest_levels, size + 1)
        x = np.arange(a, size)
        weights = np.where(x < ends[:, None], counts[a:], 0)  # a row for each end
        pixels = weights.sum(1)
        if method.endswith("mad"):
            medians = x[(2 * weights.cumsum(1) >= pixels[:, None]).argmax(1)]
            spread = (weights * abs(x - medians[:, None])).sum(1) / pixels
            scale = spread
        else:
            means = weights @ x / pixels
            spread = (weights * (x - means[:, None]) ** 2).sum(1) / pixels
            scale = np.sqrt(spread)
        share = pixels / sum(counts)
        if method.startswith("otsu"):
            table[a, ends] = share * spread
        else:
            table[a, ends] = share * np.log(scale / share)
    best = table[0]
    for _ in range(classes - 1):
        best = (best[:, None] + table).min(0)
    return best[-1]


def _best(pixels, score):
    cuts = np.unique(pixels)[:-1]
    pixels = np.sort(pixels)
    sizes = np.searchsorted(pixels, cuts, "right")
    scores = [round(score(pixels[:size], pixels[size:]), 9) for size in sizes]
    return cuts[np.argmin(scores)]


def _shares(pixels):
    return np.unique(pixels, return_counts=True)[1] / len(pixels)


def _renyi(pixels, order):
    def entropy(p):
        return -(p * np.log(p)).sum() if order == 1 else np.log((p**order).sum()) / (1 - order)

    return _best(pixels, lambda a, b: -entropy(_shares(a)) - entropy(_shares(b)))


def _by_criterion(pixels, method):
    def cost(own):
        share = len(own) / len(pixels)
        if method.endswith("mad"):
            spread = scale = abs(own - np.median(own)).mean()
        else:
            spread, scale = own.var(), own.std()
        if method.startswith("otsu"):
            return share * spread
        if spread == 0:
            return math.inf
        return share * math.log(scale / share)

    return _best(pixels, lambda a, b: cost(a) + cost(b))


def entropy(pixels):
    return _renyi(pixels, 1)


def yen(pixels):
    return _renyi(pixels, 2)


def renyi(pixels):
    lowest = pixels.min()
    step = math.gcd(*np.diff(np.unique(pixels)))
    pixels = (pixels - lowest) // step
    t1, t2, t3 = sorted(_renyi(pixels, order) for order in (0.5, 1, 2))
    near = t2 - t1 <= 5, t3 - t2 <= 5
    b = (0, 1, 3) if near == (True, False) else (3, 1, 0) if near == (False, True) else (1, 2, 1)
    p1, p3 = np.mean(pixels <= t1), np.mean(pixels <= t3)
    w = (p3 - p1) / 4
    blend = t1 * (p1 + w * b[0]) + t2 * w * b[1] + t3 * (1 - p3 + w * b[2])
    return lowest + step * int(blend + 1e-9)


def li(pixels):
    def cross(own):
        own = (own - pixels.min())[own > pixels.min()], own.mean() - pixels.min()
        return (own[0] * np.log(own[0] / own[1])).sum() if own[1] else 0

    return _best(pixels, lambda a, b: cross(a) + cross(b))


def huang(pixels):
    def fuzziness(own):
        mu = 1 / (1 + abs(own - own.mean()) / np.ptp(pixels))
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


def percentile(pixels, percent=50):
    return _best(pixels, lambda a, b: abs(len(a) / len(pixels) - percent / 100))


def moments(pixels):
    m1, m2, m3 = (np.mean(pixels.astype(float) ** k) for k in (1, 2, 3))
    low, high = sorted(np.roots([m2 - m1**2, m1 * m2 - m3, m1 * m3 - m2**2]))
    levels = np.unique(pixels)
    beyond = [t for t in levels if np.mean(pixels <= t) > (high - m1) / (high - low)]
    return min(beyond[0], levels[-2])


def polysegment(pixels):
    low, span = 0, 255
    if pixels.max() > 255:
        low, span = pixels.min(), np.ptp(pixels)
    rows = np.vander((pixels - low) / span, 3, increasing=True)
    c = np.linalg.svd(rows, full_matrices=False)[2][-1]
    return int(low - span * c[1] / (2 * c[2]))


def robust_background(pixels, trim=5, deviations=2, centre="mean"):
    hundredths = np.repeat(np.sort(pixels), 100)  # a tail may end within a pixel
    dropped = len(pixels) * trim
    kept = hundredths[dropped : len(hundredths) - dropped]
    if centre == "median":
        return np.median(kept) + deviations * np.median(abs(kept - np.median(kept)))
    return kept.mean() + deviations * kept.std()


def manual(pixels, values):
    return values


def consensus(pixels):
    x = (pixels - np.sort(pixels)[math.ceil(len(pixels) / 100) - 1]).clip(0)
    by_median = _best(x, lambda a, b: sum(abs(c - np.median(c)).sum() for c in (a, b)))
    by_root = _best(x, lambda a, b: sum(len(c) * np.sqrt(c).var() for c in (a, b)))
    return pixels[x == sorted([by_median, li(x), by_root])[1]].max()


def by_outline(counts, rule):
    """Return the threshold of a rule that picks one of at most 256 equal bins."""
    levels = np.flatnonzero(counts)
    step = math.gcd(*np.diff(levels))
    positions = (levels - levels[0]) // step
    width = math.ceil((positions[-1] + 1) / SHAPE_BINS)
    binned = np.bincount(positions // width, counts[levels])
    chosen = rule(binned)
    centre = levels[0] + step * (chosen * width + (width - 1) / 2)
    highest_in_class = levels[positions // width <= chosen][-1]
    found = max(math.floor(centre), highest_in_class)
    return min(found, levels[-1] - step)  # the upper class is never empty


def _by_outline_of_pixels(pixels, rule):
    return by_outline(np.bincount(pixels), rule)


def triangle_bin(h):
    from skimage.filters import threshold_triangle

    return threshold_triangle(np.repeat(np.arange(len(h)), h.astype(int)))


def farthest_from_line(h, foot=None):
    """Return Rosin's corner. `foot` is the height of the line's end, if not that of its bin."""
    peak = int(np.argmax(h))
    end = next((i for i in range(peak, len(h)) if h[i] == 0), len(h) - 1)
    if foot is None:
        foot = h[end]
    distances = [
        abs((h[peak] - foot) * (end - i) - (h[i] - foot) * (end - peak))
        for i in range(peak, end + 1)
    ]
    return peak + int(np.argmax(distances))


def rosin_bin(h):
    if len(h) < SHAPE_BINS:
        h = [*h, 0]
    return farthest_from_line(h)


def _two_peaks(h):
    y = np.array([0, *h, 0], float)
    for _ in range(SMOOTHING_PASSES + 1):
        is_peak = (y[1:-1] > y[:-2]) & (y[1:-1] > y[2:])
        if np.count_nonzero(is_peak) == 2:
            return y[1:-1], np.flatnonzero(is_peak)
        y[1:-1] = (y[:-2] + y[1:-1] + y[2:]) / 3
    return y[1:-1], None


def intermodes_bin(h):
    _, peaks = _two_peaks(h)
    if peaks is None:
        return rosin_bin(h)
    return sum(peaks) // 2


def minimum_bin(h):
    y, peaks = _two_peaks(h)
    if peaks is None:
        return rosin_bin(h)
    first, second = peaks
    return first + y[first:second].argmin()


def balanced_bin(h):
    low, high = 0, len(h) - 1
    while low < high:
        middle = (low + high) // 2
        if h[low : middle + 1].sum() > h[middle + 1 : high + 1].sum():
            low += 1
        else:
            high -= 1
    if low in (0, len(h) - 1):
        return rosin_bin(h)
    return low


def ght(pixels, nu=2**29.5, tau=2**3.125, kappa=2**22.25, omega=2**-3.25):
    def score(own, prior):
        w, d, share = len(own), len(own) * own.var(), len(own) / len(pixels)
        variance = max((share * nu * tau**2 + d) / (share * nu + w), 1e-30)
        return -d / variance - w * np.log(variance) + 2 * (w + kappa * prior) * np.log(w)

    levels = np.unique(pixels)
    f = [
        score(pixels[pixels <= t], omega) + score(pixels[pixels > t], 1 - omega)
        for t in levels[:-1]
    ]
    best = np.argmax(f)
    return np.arange(levels[best], levels[best + 1]).mean()


def ght_relative(pixels, nu=8, tau=0.2, kappa=0.1, omega=0.5):
    return ght(pixels, nu * len(pixels), tau * pixels.std(), kappa * len(pixels), omega)


# Each takes whole-numbered pixels and the method's parameters, and returns the threshold.
GLOBAL = {
    "otsu": partial(_by_criterion, method="otsu"),
    "otsu_mad": partial(_by_criterion, method="otsu_mad"),
    "min_error": partial(_by_criterion, method="min_error"),
    "min_error_mad": partial(_by_criterion, method="min_error_mad"),
    "ght": ght,
    "ght_relative": ght_relative,
    "li": li,
    "consensus": consensus,
    "isodata": isodata,
    "mean": mean,
    "percentile": percentile,
    "moments": moments,
    "polysegment": polysegment,
    "robust_background": robust_background,
    "manual": manual,
    "triangle": partial(_by_outline_of_pixels, rule=triangle_bin),
    "rosin": partial(_by_outline_of_pixels, rule=rosin_bin),
    "intermodes": partial(_by_outline_of_pixels, rule=intermodes_bin),
    "minimum": partial(_by_outline_of_pixels, rule=minimum_bin),
    "balanced": partial(_by_outline_of_pixels, rule=balanced_bin),
    "entropy": entropy,
    "yen": yen,
    "renyi": renyi,
    "shanbhag": shanbhag,
    "huang": huang,
}


def bradley(window, span, percent=15):
    return window.mean() * (1 - percent / 100)


def niblack(window, span, k=0.2, offset=0):
    return window.mean() + k * window.std() - offset


def sauvola(window, span, k=0.2, r=None):
    if r is None:
        r = span / 2
    return window.mean() * (1 + k * (window.std() / r - 1))


def phansalkar(window, span, k=0.25, r=0.5):
    m = window.mean()
    return m * (1 + 2 * math.exp(-10 * m) + k * (window.std() / r - 1))


def local_mean(window, span, offset=0):
    return window.mean() - offset


def midgrey(window, span, offset=0):
    return (window.min() + window.max()) / 2 - offset


def bernsen(window, span, contrast=None, offset=0):
    if contrast is None:
        contrast = span * 15 / 255
    if window.max() - window.min() < contrast:
        return math.inf
    return midgrey(window, span, offset)


# Each takes a window's pixels, the image's range and the parameters, and returns the threshold.
WINDOWED = {
    rule.__name__: rule
    for rule in (bradley, niblack, sauvola, phansalkar, local_mean, midgrey, bernsen)
}
FOR_DARK_OBJECTS = ("bradley", "sauvola")


def local(image, valid, method, radius, dark, **params):
    """Return the foreground, and how far each pixel is from its threshold."""
    x = image.astype(float)
    low, high = x[valid].min(), x[valid].max()
    selects_lower = method in FOR_DARK_OBJECTS
    if selects_lower != dark:
        x = low + high - x
    if method == "phansalkar":
        x = (x - low) / (high - low)
    mask = np.zeros(x.shape, bool)
    margin = np.ones(x.shape)
    for at in np.argwhere(valid).tolist():
        box = tuple(slice(max(i - r, 0), i + r + 1) for i, r in zip(at, radius, strict=True))
        t = WINDOWED[method](x[box][valid[box]], high - low, **params)
        mask[*at] = (x[*at] > t) != selects_lower
        margin[*at] = abs(x[*at] - t)
    return mask, margin


def tiled(image, dark, base, tile, lower=0.7, upper=1.5):
    """Return each pixel's threshold, for an image whose sides are multiples of `tile`."""
    overall = GLOBAL[base](image.ravel())
    background = image.max() if dark else image.min()
    bounds = sorted(background + factor * (overall - background) for factor in (lower, upper))
    grid = np.empty([side // tile for side in image.shape])
    for row, column in product(*map(range, grid.shape)):
        own = image[row * tile : (row + 1) * tile, column * tile : (column + 1) * tile].ravel()
        if np.ptp(own) == 0:
            grid[row, column] = overall
        else:
            grid[row, column] = np.clip(GLOBAL[base](own), *bounds)

    def stretch(line):
        centres = tile * np.arange(len(line)) + (tile - 1) / 2
        return np.interp(np.arange(tile * len(line)), centres, line)

    return np.apply_along_axis(stretch, 1, np.apply_along_axis(stretch, 0, grid))
