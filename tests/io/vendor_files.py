"""Small CZI and LIF files, written for the tests."""

import struct
from xml.etree import ElementTree

import numpy as np

LIF_IDS = {"X": 1, "Y": 2, "Z": 3, "T": 4, "λ": 5, "M": 10}
LIF_STEPS = {"X": (5e-7, "m"), "Y": (25e-8, "m"), "Z": (-2e-6, "m"), "T": (1.5, "s")}


def write_czi(path, tiles, xml=None, **metadata):
    """Write (pixels, top, left, indices) tiles, red first. `xml` replaces what is in Metadata."""
    from pylibCZIrw import czi

    with czi.create_czi(str(path)) as file:
        for pixels, top, left, indices in tiles:
            plane = dict(indices)
            scene = plane.pop("S", 0)
            stored = pixels[..., ::-1] if pixels.ndim == 3 else pixels
            file.write(stored.copy(), location=(left, top), plane=plane, scene=scene)
        file.write_metadata(**metadata)
    if xml is not None:
        set_czi_xml(path, f"<ImageDocument><Metadata>{xml}</Metadata></ImageDocument>")
    return path


def append_czi_segment(path, kind, content, pointer_at=None):
    """Add a segment, and put its position at `pointer_at` in the file's header."""
    whole = bytearray(path.read_bytes())
    position = len(whole)
    if pointer_at is not None:
        struct.pack_into("<q", whole, pointer_at, position)
    path.write_bytes(whole + struct.pack("<16sqq", kind, len(content), len(content)) + content)
    return position


def set_czi_xml(path, xml):
    text = xml.encode()
    append_czi_segment(path, b"ZISRAWMETADATA", struct.pack("<i252x", len(text)) + text, 92)


def add_czi_time_stamps(path, stamps):
    content = struct.pack(f"<ii{len(stamps)}d", 8 + 8 * len(stamps), len(stamps), *stamps)
    position = append_czi_segment(
        path, b"ZISRAWATTACH", struct.pack("<i252x", len(content)) + content
    )
    entry = struct.pack("<2s10xq20x8s80s", b"A1", position, b"CZTIMS", b"TimeStamps")
    append_czi_segment(path, b"ZISRAWATTDIR", struct.pack("<i252x", 1) + entry, 104)


def lif_series(name, data, axes, steps=None, tables=("Green", "Red", "Glow")):
    """Return the XML and the bytes of a series. An S axis holds blue, green and red."""
    steps = LIF_STEPS | (steps or {})
    data = np.ascontiguousarray(data)
    channels = [(0, 0)]
    dimensions = ""
    for axis, length, stride in zip(axes, data.shape, data.strides, strict=True):
        if axis == "C":
            channels = [(0, index * stride) for index in range(length)]
        elif axis == "S":
            channels = [(3 - index, index * stride) for index in range(3)]
        else:
            step, unit = steps.get(axis, (1, ""))
            dimensions += (
                f'<DimensionDescription DimID="{LIF_IDS[axis]}" NumberOfElements="{length}" '
                f'Origin="0" Length="{step * (length - 1)}" Unit="{unit}" BytesInc="{stride}" '
                'BitInc="0"/>'
            )
    described = "".join(
        f'<ChannelDescription DataType="0" ChannelTag="{tag}" Resolution="{8 * data.itemsize}" '
        f'Min="0" Max="255" Unit="" LUTName="{table}" IsLUTInverted="0" BytesInc="{offset}" '
        'BitInc="0" NameOfMeasuredQuantity=""/>'
        for (tag, offset), table in zip(channels, tables, strict=False)
    )
    element = ElementTree.fromstring(
        f'<Element Name="{name}"><Data><Image><ImageDescription><Channels>{described}</Channels>'
        f"<Dimensions>{dimensions}</Dimensions></ImageDescription></Image></Data>"
        f'<Memory Size="{data.nbytes}"/></Element>'
    )
    return element, data.tobytes()


def write_lif(path, *series):
    elements = ""
    blocks = b""
    for index, (element, content) in enumerate(series):
        key = f"Block{index}"
        for memory in element.findall("Memory"):
            memory.set("MemoryBlockID", key)
        elements += ElementTree.tostring(element, "unicode")
        blocks += struct.pack("<IIBQBI", 0x70, 16, 0x2A, len(content), 0x2A, len(key))
        blocks += key.encode("utf-16-le") + content
    xml = (
        '<LMSDataContainerHeader Version="2"><Element Name="project">'
        f"<Children>{elements}</Children></Element></LMSDataContainerHeader>"
    ).encode("utf-16-le")
    path.write_bytes(struct.pack("<IIBI", 0x70, len(xml) + 5, 0x2A, len(xml) // 2) + xml + blocks)
    return path
