from data import *
import napari_threshold as nt
from napari_threshold.pipeline.scores import dice


def ch(f, dark):
    L = f._levels
    k = L.below(f.thresholds[0])
    lower = L.cumulative[k - 1] / L.total
    x = L.x
    reach = 0.1 * (x[L.quantile((1 + lower) / 2)] - x[L.quantile(lower / 2)])
    cut = (x[k - 1] + x[k]) / 2
    reach = max(reach, 1)
    a, b = np.interp([cut - reach, cut + reach], x + 0.5 * L.discrete, L.cumulative)
    return (b - a) / L.total / (lower if dark else 1 - lower), (b - a) / L.total


for m in "otsu", "li":
    for s in SETS:
        r = []
        for i, t in load(s):
            i = i if i.ndim == 2 else i[..., 1]
            d = "bright" in s
            f = nt.fit(i, m)
            r.append((*ch(f, d), dice((i > f.thresholds[0]) != d, t)))
        r = np.array(r)
        g = r[:, 2] > 0.8
        print(
            m,
            s,
            "good",
            g.sum() and np.percentile(r[g, :2], [50, 90, 100], axis=0).T.round(2).tolist(),
            "bad",
            r[~g][:9].round(2).tolist(),
        )
i = iio.imread("/work/shared/data/nuclei/bbbc039/images/IXMtest_F13_s7.tif")
R = nt.Recipe(method="consensus", prepare=dict(smooth="gaussian", background=26))
print(ch(nt.fit(nt.segment(i, R)._signal.values, "consensus"), False))
