import os

os.environ["NUMBA_NUM_THREADS"] = "1"
from data import *
import napari_threshold as nt, multiprocessing as mp, time, sys
from napari_threshold.pipeline import filters as F, edges
from napari_threshold.pipeline.scores import *

D = [(k, i, t) for k, s in enumerate(SETS) for i, t in load(s)[::2]]
P = {}


def call(self, _, mask, values, valid, sat):
    s = values.astype("f4") * (-1 if self.dark else 1)
    mask = mask != 0
    B = lambda k: tuple(max(round(k * r), int(r > 0)) for r in self.radius)
    for it in range(P["it"]):
        g = F.mean(s, ~mask, B(P["g"])) if P["g"] else 0
        if P["lv"] == "mean":
            lv = F.mean(s, mask, B(P["l"]))
        elif P["lv"] == "max":
            lv = F.extreme(F.mean(s, None, B(P["pre"])), None, B(P["l"]), True)
            lv = np.where(F.extreme(mask.astype("f4"), None, B(P["grow"]), True) > 0, lv, np.nan)
        elif P["lv"] == "maxmean":
            lv = F.mean(
                F.extreme(F.mean(s, None, B(P["pre"])), None, B(P["l"]), True), mask, B(P["grow"])
            )
        elif P["lv"] == "open":
            o = F.extreme(F.extreme(s, None, B(P["pre"]), False), None, B(P["pre"] + P["l"]), True)
            lv = F.mean(o, mask, B(P["grow"]))
        new = s > g + self.share * (lv - g)
        mask = np.where(np.isnan(g), mask, new)
    return mask


edges.Edges.__call__ = call


def one(a):
    n, p = a
    P.update(p)
    k, i, t = D[n]
    r = np.sqrt(np.median(np.bincount(t.ravel())[1:]) / np.pi)
    r = max(r, 2)
    R = nt.Recipe(
        method=p["m"],
        foreground="dark"
        if k == 2 and not (i.ndim == 3 and p["ch"] == "hematoxylin")
        else "bright",
        channel=p["ch"] if i.ndim == 3 else None,
        prepare=dict(
            smooth="gaussian",
            size=max(p["s0"], p["s"] * r),
            background=p["bg"] * r or None,
            transform=p["tr"],
        ),
        adjust=dict(edge=p["e"] or None, edge_radius=r, noise=p["n"] or None, factor=p["f"]),
        objects=dict(
            fill_holes=True,
            max_hole=np.pi * r * r * p["h"],
            split=True,
            neck=p["neck"],
            min_size=p["min"] * np.pi * r * r,
        ),
    )
    l = nt.segment(i, R).labels
    return k, dice(l, t), object_f1(l, t)


base = dict(
    m="consensus",
    ch="luminance",
    s0=0.7,
    s=0.06,
    bg=3,
    tr="none",
    e=0.5,
    n=0,
    f=1,
    h=1,
    neck=0.9,
    min=0.12,
    it=1,
    g=2,
    lv="mean",
    l=0.5,
    pre=0.2,
    grow=0.5,
)


def ev(pool, p, tag=""):
    t = time.time()
    r = np.array(pool.map(one, [(n, p) for n in range(len(D))], 1))
    m = np.array([r[r[:, 0] == k, 1:].mean(0) for k in range(4)])
    print(
        f"{tag:50}",
        m[:, 0].round(3),
        m[:, 1].round(2),
        m.mean(0).round(4),
        round(time.time() - t),
        flush=True,
    )
    return m.mean(0)


if __name__ == "__main__":
    one((0, base))
    with mp.Pool(2) as pool:
        base.update(eval(f"dict({sys.argv[1]})"))
        for a in sys.argv[2:]:
            ev(pool, base | eval(f"dict({a})"), a)
