import os

os.environ["NUMBA_NUM_THREADS"] = "1"
from data import *
import napari_threshold as nt, multiprocessing as mp, time, sys
from napari_threshold.pipeline import suggest as S, clues as C
from napari_threshold.pipeline.scores import *

H = int(os.environ.get("H", 0))
D = [(k, i, t) for k, s in enumerate(SETS) for i, t in load(s)[H::2]]
base = {"log": ""}


def one(a):
    n, p = a
    S.K.update(p)
    k, i, t = D[n]
    r = np.sqrt(np.median(np.bincount(t.ravel())[1:]) / np.pi)
    res = nt.segment(i)
    l = res.labels
    R = res.recipe
    return (
        k,
        dice(l, t),
        object_f1(l, t),
        f"{n} {i.shape} r={r:.1f} est={R.adjust.edge_radius} bg={R.prepare.background} {R.channel} {R.foreground} split={R.objects.split} area={(l > 0).sum() / (t > 0).sum():.2f} n={l.max()}/{t.max()} {[x.code for x in res.notes]}"
        + S.K["log"] * int(dice(l, t) < 0.7),
        (l if p.get("show") else None),
    )


def ev(pool, p, tag=""):
    t = time.time()
    o = pool.map(one, [(n, p) for n in range(len(D))], 1)
    r = np.array([x[:3] for x in o])
    m = np.array([r[r[:, 0] == k, 1:].mean(0) for k in range(4)])
    if p.get("show"):
        from skimage.transform import resize
        from skimage.segmentation import find_boundaries as fb

        tiles = []
        for (k, i, t), x in zip(D, o):
            if x[1] < 0.84:
                print(x[0], round(x[1], 2), round(x[2], 2), x[3])
                i = i.astype(float)
                i = i / i.max() if i.ndim == 3 else np.stack([(i / i.max()) ** 0.6] * 3, -1)
                s = min(t.shape)
                i = resize(i[:s, :s, :3], (300, 300))
                i[fb(resize(t[:s, :s], (300, 300), order=0), mode="inner")] = (0, 1, 0)
                i[fb(resize(x[4][:s, :s], (300, 300), order=0), mode="inner")] = (1, 0, 0)
                tiles.append(i)
        tiles = (tiles + [tiles[0] * 0] * 30)[:30]
        iio.imwrite(
            "/tmp/m.png",
            (
                np.concatenate([np.concatenate(tiles[r * 6 : r * 6 + 6], 1) for r in range(5)])
                * 255
            ).astype("u1"),
        )
    print(f"{tag:30}", m[:, 0].round(3), m[:, 1].round(2), m.mean(0).round(4), flush=True)
    return m.mean(0)


if __name__ == "__main__":
    one((0, base))
    with mp.Pool(2) as pool:
        base.update(eval(f"dict({sys.argv[1]})"))
        for a in sys.argv[2:]:
            ev(pool, base | eval(f"dict({a})"), a)
