import glob, imageio.v3 as iio, numpy as np, os

SETS = ["bbbc039", "dsb2018_fluorescence", "dsb2018_brightfield", "nih3t3"]


def load(s):
    out = []
    for f in sorted(glob.glob(f"/work/shared/data/nuclei/{s}/images/*")):
        t = iio.imread(
            f"/work/shared/data/nuclei/{s}/masks/"
            + os.path.splitext(os.path.basename(f))[0]
            + ".png"
        )
        if t.any():
            out.append((iio.imread(f), t))
    return out
