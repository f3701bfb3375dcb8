"""Read zarr, CZI and LIF files whose metadata are changed at random.

For a long run: ``python -m tests.io.fuzz_vendor FOLDER ROUNDS``. It prints the outcomes as JSON.
"""

import copy
import json
import math
import random
import re
import sys
import warnings
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from napari_threshold.core.notes import ThresholdError
from napari_threshold.io.read import open_file

from .helpers import noise
from .vendor_files import add_czi_time_stamps, lif_series, set_czi_xml, write_czi, write_lif

MAX_MEMORY = 4 * 2**30
NUMBERS = [0, -1, 1, 2, 3, 10, 0.5, 10**5, 2**31, 10**30, 1e308, -1e308, 1e-320, math.nan, math.inf]
WORDS = ["", " ", "x", "c", "space", "time", "..", "0", "m", "µ²", "#12", "1 2 nan", "9" * 5000]
CZI_XML = """<ImageDocument><Metadata><Information><Image><ComponentBitCount>12</ComponentBitCount>
<Dimensions><Channels><Channel Id="0" Name="a"><Color>#FF00FF00</Color></Channel><Channel Id="1"/>
</Channels><T><Positions><Interval><Increment>0</Increment></Interval><List><Offsets>0 2</Offsets>
</List></Positions></T><S><Scenes><Scene Index="0" Name="P"><Shape Name="A1"/></Scene></Scenes></S>
</Dimensions></Image></Information><Scaling><Items><Distance Id="X"><Value>1e-7</Value></Distance>
<Distance Id="Y"><Value>1e-7</Value></Distance></Items></Scaling><DisplaySetting><Channels>
<Channel Name="a"><Color>#00FF00</Color></Channel></Channels></DisplaySetting></Metadata>
</ImageDocument>"""


def change_xml(root, rng):
    for _ in range(rng.randint(1, 3)):
        element = rng.choice(list(root.iter()))
        value = str(rng.choice(NUMBERS + WORDS))
        action = rng.random()
        if len(element) and action < 0.15:
            element.remove(rng.choice(list(element)))
        elif len(element) and action < 0.3:
            element.append(copy.deepcopy(rng.choice(list(element))))
        elif element.attrib and action < 0.4:
            del element.attrib[rng.choice(list(element.attrib))]
        elif element.attrib:
            element.set(rng.choice(list(element.attrib)), value)
        else:
            element.text = value
    return root


def places(node):
    keys = []
    if isinstance(node, dict):
        keys = list(node)
    elif isinstance(node, list):
        keys = range(len(node))
    for key in keys:
        yield node, key
        yield from places(node[key])


def change_json(root, rng):
    for _ in range(rng.randint(1, 3)):
        parent, key = rng.choice(list(places(root)))
        if parent is not root and rng.random() < 0.2:
            del parent[key]
        elif parent is not root:
            parent[key] = rng.choice([*NUMBERS, *WORDS, None, True, [], {}, [parent[key]] * 2])
    return root


def changed_czi(folder, rng):
    pixels = rng.choice([noise(4, 5), noise(4, 5, 3)])
    tiles = [(pixels, 0, 0, {"T": t, "C": c}) for t in range(2) for c in range(2)]
    (folder / "a.czi").unlink(missing_ok=True)
    path = write_czi(folder / "a.czi", tiles)
    xml = change_xml(ElementTree.fromstring(CZI_XML), rng)
    set_czi_xml(path, ElementTree.tostring(xml, "unicode"))
    size = path.stat().st_size
    add_czi_time_stamps(path, rng.choices(NUMBERS, k=2))
    content = bytearray(path.read_bytes())
    for _ in range(10):
        content[rng.randrange(size, len(content))] = rng.randrange(256)
    path.write_bytes(content)
    return path


def changed_lif(folder, rng):
    axes = rng.choice(["MTCZYX", "MTZYXS", "TYCZX"])
    element, content = lif_series("a", noise(*[3] * len(axes)), axes)
    return write_lif(folder / "a.lif", (change_xml(element, rng), content))


def changed_zarr(folder, rng):
    kinds = {"t": "time", "c": "channel", "y": "space", "x": "space"}
    units = {"t": "second", "y": "micrometer", "x": "micrometer"}
    axes = [{"name": name, "type": kind, "unit": units.get(name)} for name, kind in kinds.items()]
    level = {"path": "0", "coordinateTransformations": [{"type": "scale", "scale": [2, 1, 3, 3]}]}
    array = {"zarr_format": 2, "shape": [2, 2, 4, 5], "chunks": [1, 1, 4, 5], "dtype": "<u2"}
    files = {
        ".zattrs": {"plate": {"wells": [{"path": "A"}]}},
        "A/.zattrs": {"well": {"images": [{"path": "0"}]}},
        "A/0/.zattrs": {
            "multiscales": [{"name": "a", "axes": axes, "datasets": [level]}],
            "omero": {"channels": [{"label": "a", "color": "FF0000"}, {"label": "b"}]},
            "image-label": {},
        },
        "A/0/0/.zarray": array
        | {"compressor": None, "fill_value": 0, "order": "C", "filters": None},
    }
    root = folder / "a.zarr"
    (root / "A/0/0").mkdir(parents=True, exist_ok=True)
    for name, content in change_json(files, rng).items():
        (root / name).write_text(json.dumps(content))
    for group in "", "A", "A/0":
        (root / group / ".zgroup").write_text('{"zarr_format": 2}')
    return root


def check_image(image):
    lengths = dict(zip(image.axes, image.data.shape, strict=True))
    assert all(0 < size < math.inf for size in image.scale or ())
    assert image.time_step is None or 0 < image.time_step < math.inf
    details = image.details
    for texts in image.channel_names, details.channel_aliases, details.channel_colours:
        assert len(texts) in (0, lengths.get("C", 1))
        assert all(isinstance(text, str) for text in texts)
    assert all(re.fullmatch("(#[0-9a-f]{6})?", colour) for colour in details.channel_colours)
    np.asarray(image.data[(0,) * image.data.ndim])


def outcome(path):
    try:
        with open_file(path) as file:
            check_image(file.read(0))
            check_image(file.read(len(file.scene_names) - 1))
    except ThresholdError as error:
        # These would be a near miss, not a refusal.
        if isinstance(error.__cause__, MemoryError | RuntimeWarning) or path.name not in str(error):
            raise
        return "refused"
    return "read"


def main(folder, rounds):
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY, MAX_MEMORY))
    warnings.simplefilter("error", RuntimeWarning)
    outcomes = Counter()
    for make in changed_zarr, changed_czi, changed_lif:
        for seed in range(rounds):
            path = make(folder, random.Random(seed))
            try:
                outcomes[f"{path.suffix} {outcome(path)}"] += 1
            except Exception as error:
                error.add_note(f"{make.__name__} with seed {seed}")
                raise
    sys.stdout.write(json.dumps(outcomes))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
