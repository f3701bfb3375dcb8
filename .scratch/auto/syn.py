import sys

sys.path.insert(0, "/work/main/tests")
import scenes, napari_threshold as nt, imageio.v3 as iio, numpy as np, time
from napari_threshold.pipeline.scores import *
from skimage import data

S = [
    (n, *getattr(scenes, n)())
    for n in "spots faint_spots filaments confluent crowded vignetted dark_cells stack one_cell blank vignetted_blank".split()
]
for f in "F13_s7", "L01_s2":
    i = iio.imread(f"/work/shared/data/nuclei/bbbc039/images/IXMtest_{f}.tif")
    S.append((f, i, i * 0))
for n in "coins", "page", "cell", "immunohistochemistry", "text":
    i = getattr(data, n)()
    S.append((n, i, np.zeros(i.shape[:2], int)))
for n, i, t in S:
    t0 = time.time()
    r = nt.segment(i, scale=(3, 1, 1) if n == "stack" else None)
    R = r.recipe
    print(
        f"{n:16} d={dice(r.mask, t):.2f} f1={object_f1(r.labels, t):.2f} n={r.labels.max()}/{t.max()} A={r.mask.mean():.2f}",
        R.method,
        R.channel,
        R.foreground,
        R.adjust.edge_radius,
        R.objects.split,
        [x.code for x in r.notes],
        round(time.time() - t0, 2),
    )
