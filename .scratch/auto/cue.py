import sys

sys.path.insert(0, "/work/main/tests")
import scenes
from data import *
from scipy import ndimage as N
from skimage import data as sk
from napari_threshold.pipeline.clues import _bulge


def cues(i):
    i = i.astype("f4")
    i = i if i.ndim == 2 else i[..., :3].mean(-1)
    s = N.gaussian_filter(i, 2)
    d = s - N.uniform_filter(s, max(i.shape) // 4)
    v = (d - np.median(d)) / d.std()
    q = np.quantile(s, [0.01, 0.07, 0.93, 0.99])
    s1 = N.gaussian_filter(i, 1)
    return (
        np.mean(v * abs(v)),
        _bulge(d),
        _bulge(s1),
        np.log((q[3] - q[2] + 0.01) / (q[1] - q[0] + 0.01)),
    )


np.set_printoptions(precision=2, suppress=True)
for s in SETS:
    c = np.array([cues(i) for i, t in load(s)]) * (-1 if "bright" in s else 1)
    print(s)
    print(np.percentile(c, [0, 10, 50], axis=0))
    print(c[c[:, 0].argsort()[:3]])
for n in "spots faint_spots filaments confluent crowded vignetted dark_cells one_cell blank vignetted_blank".split():
    print(n, np.array(cues(getattr(scenes, n)()[0])))
for n in "coins", "page", "cell", "immunohistochemistry", "text":
    print(n, np.array(cues(getattr(sk, n)())))
