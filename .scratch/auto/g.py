from data import *
import napari_threshold as nt, itertools
from napari_threshold.methods.ght import ght_relative
from napari_threshold.core.levels import Levels

D = []
for k, s in enumerate(SETS):
    for i, t in load(s)[::2]:
        i = i if i.ndim == 2 else np.rint(i[..., :3] @ [0.2126, 0.7152, 0.0722]).astype("u1")
        dark = k == 2
        n = np.bincount(i.ravel())
        f = np.bincount(i[t > 0], minlength=len(n))
        cn, cf = n.cumsum(), f.cumsum()
        d = 2 * cf / (cn + cf[-1]) if dark else 2 * (cf[-1] - cf) / (cn[-1] - cn + cf[-1])
        D.append((k, Levels(nt.Histogram(n)), d))
R = []
for p in itertools.product(
    [0.25, 0.5, 1, 2, 4, 8, 16, 64],
    [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.7],
    [0, 0.1, 0.5, 2],
    [0.5, 0.8],
):
    r = np.array([(k, d[int(ght_relative(l, *p).thresholds[0])]) for k, l, d in D])
    m = [r[r[:, 0] == k, 1].mean() for k in range(4)]
    R.append((round(np.mean(m), 4), p, np.round(m, 3)))
for r in (
    sorted(R, key=lambda r: -r[0])[:8]
    + sorted([r for r in R if r[1][3] == 0.5], key=lambda r: -r[0])[:4]
):
    print(r)
