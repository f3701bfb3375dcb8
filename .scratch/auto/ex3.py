from ex2 import *
from napari_threshold.pipeline.stack import stack_of


def st(res, t):
    o = res.objects
    s = C.object_size(res)
    if s is None:
        return "none", None
    v = res._signal.values[0, 0]
    c = abs(np.median(v[res.mask]))
    return (
        f"n={len(o):4} r={s.radius:5.1f} circ={np.average(o.circularity, weights=o.area):.2f} c={c:5.1f} snr={min(s.contrast, 99):3.0f} A={res.mask.mean():.3f} d={dice(res.mask, t):.2f}",
        s,
    )


def f(n):
    k, i, t = D[n]
    res = nt.segment(i)
    R = res.recipe
    out = [st(res, t)[0]]
    if R.adjust.edge_radius < 19:
        return
    for cl in 2, 3:
        b = R.replace(method="otsu", classes=cl)
        s = C.Size(8, 8, 1, 9)
        for _ in range(2):
            a, s = st(nt.segment(i, S._recipe(b, s, stack_of(i))), t)
            if s is None:
                break
        out.append(a)
    return f"{k} {n} " + " | ".join(out)


with mp.Pool(2) as p:
    print("\n".join(filter(None, p.map(f, range(len(D)), 1))))
