"""A scene's review as one file: a zip of numpy arrays, one of which holds its JSON document."""

import json
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ....core.arrays import AnyArray, Array
from ....core.blocks import compute
from ....core.notes import ThresholdError
from ....objects.correction import Correction, Marks
from ...placement import Placement
from ...reading import Reading
from ...review import Exclusion, OwnThreshold, Review, SavedCorrection, Subject
from .documents import Json, decode_note, encode_note

_DOCUMENT = "review"
_DAMAGE = (OSError, EOFError, KeyError, TypeError, ValueError, zipfile.BadZipFile, zlib.error)


def write_review(file: BinaryIO, review: Review) -> None:
    """Write a review. Equal ones give the same bytes."""
    arrays = _Arrays()
    document: Json = {
        "corrections": {
            name: _encode_correction(each, arrays) for name, each in review.corrections.items()
        },
        "labels": {name: _encode_image(each, arrays) for name, each in review.labels.items()},
        "has_intensities": review.has_intensities,
    }
    if review.regions is not None:
        document["regions"] = _encode_image(review.regions, arrays)
    if review.reading is not None:
        document["reading"] = _encode_reading(review.reading, arrays)
    if review.placement is not None:
        document["placement"] = {
            "axes": review.placement.axes,
            "directions": review.placement.directions,
            "offset": review.placement.offset,
        }
    if review.exclusion is not None:
        document["exclusion"] = {"reason": review.exclusion.reason, "title": review.exclusion.title}
    if review.thresholds:
        document["thresholds"] = {
            name: {"values": own.values, "meaning": own.meaning}
            for name, own in review.thresholds.items()
        }
    arrays.members[_DOCUMENT] = np.frombuffer(json.dumps(document).encode(), np.uint8)
    with zipfile.ZipFile(file, "w") as archive:
        for name, array in arrays.members.items():
            member = zipfile.ZipInfo(f"{name}.npy")  # which has a fixed date
            member.compress_type = zipfile.ZIP_DEFLATED
            with archive.open(member, "w", force_zip64=True) as stream:
                np.save(stream, array, allow_pickle=False)


def read_review(path: Path) -> Review:
    """Return the review in a file, or refuse a damaged one."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return _decode(json.loads(arrays[_DOCUMENT].tobytes()), arrays)
    except _DAMAGE:
        raise ThresholdError(
            f"The corrections in {path} are damaged. Copy that file again, or move it away to do "
            "without them."
        ) from None


class _Arrays:
    """The arrays of a file that is being written. The document has their names."""

    def __init__(self) -> None:
        self.members: dict[str, Array] = {}

    def add(self, array: Array) -> str:
        name = str(len(self.members))
        self.members[name] = np.ascontiguousarray(array)
        return name


def _decode(document: Json, arrays: Mapping[str, Array]) -> Review:
    regions = None
    if "regions" in document:
        regions = _decode_image(document["regions"], arrays)
    reading = None
    if "reading" in document:
        reading = _decode_reading(document["reading"], arrays)
    placement = None
    if "placement" in document:
        place = document["placement"]
        directions = tuple(tuple(row) for row in place["directions"])
        placement = Placement(place["axes"], directions, tuple(place["offset"]))
    exclusion = None
    if "exclusion" in document:
        exclusion = Exclusion(document["exclusion"]["reason"], document["exclusion"]["title"])
    thresholds = {
        name: OwnThreshold(tuple(own["values"]), own["meaning"])
        for name, own in document.get("thresholds", {}).items()
    }
    corrections = document["corrections"]
    return Review(
        corrections={name: _decode_correction(each, arrays) for name, each in corrections.items()},
        labels={name: _decode_image(each, arrays) for name, each in document["labels"].items()},
        regions=regions,
        reading=reading,
        placement=placement,
        has_intensities=document["has_intensities"],
        exclusion=exclusion,
        thresholds=thresholds,
    )


def _encode_correction(saved: SavedCorrection, arrays: _Arrays) -> Json:
    return {
        "basis": saved.subject.basis,
        "kind": saved.subject.kind,
        "shape": [int(length) for length in saved.correction.shape],
        "erased": _encode_marks(saved.correction.erased, arrays),
        "drawn": _encode_marks(saved.correction.drawn, arrays),
    }


def _decode_correction(saved: Json, arrays: Mapping[str, Array]) -> SavedCorrection:
    erased = _decode_marks(saved["erased"], arrays)
    drawn = _decode_marks(saved["drawn"], arrays)
    correction = Correction(tuple(saved["shape"]), erased, drawn)
    return SavedCorrection(correction, Subject(saved["basis"], saved["kind"]))


def _encode_marks(marks: Marks, arrays: _Arrays) -> Json:
    steps = np.diff(marks.positions.astype(np.int64), prepend=0)  # mostly 1, so they pack well
    return {"steps": arrays.add(steps), "labels": arrays.add(marks.labels)}


def _decode_marks(marks: Json, arrays: Mapping[str, Array]) -> Marks:
    return Marks(np.cumsum(arrays[marks["steps"]]), arrays[marks["labels"]])


def _encode_image(image: AnyArray, arrays: _Arrays) -> Json:
    """Store only once what is repeated along an axis, as regions are through a movie."""
    pixels = compute(image)
    for axis, stride in enumerate(pixels.strides):
        if stride == 0:
            pixels = pixels[(*[slice(None)] * axis, slice(1))]
    return {"shape": [int(length) for length in image.shape], "pixels": arrays.add(pixels)}


def _decode_image(image: Json, arrays: Mapping[str, Array]) -> Array:
    return np.broadcast_to(arrays[image["pixels"]], image["shape"])


def _encode_reading(reading: Reading, arrays: _Arrays) -> Json:
    document: Json = {
        "axes": reading.axes,
        "channels": reading.channels,
        "rgb": reading.rgb,
        "channel_names": reading.channel_names,
        "channel_aliases": reading.channel_aliases,
        "sizes": dict(reading.sizes),
        "unit": reading.unit,
        "white": reading.white,
        "time_step": reading.time_step,
        "notes": [encode_note(note) for note in reading.notes],
        "own_types": list(reading.own_types.items()),
        "despite_axes": reading.despite_axes,
    }
    if reading.despite_pixel_size is not None:
        document["despite_pixel_size"] = dict(reading.despite_pixel_size)
    if reading.valid is not None:
        document["valid"] = _encode_image(reading.valid, arrays)
    return document


def _decode_reading(reading: Json, arrays: Mapping[str, Array]) -> Reading:
    valid = None
    if "valid" in reading:
        valid = _decode_image(reading["valid"], arrays)
    return Reading(
        axes=reading["axes"],
        channels=tuple(reading["channels"]),
        rgb=reading["rgb"],
        channel_names=tuple(reading["channel_names"]),
        channel_aliases=tuple(reading["channel_aliases"]),
        sizes=reading["sizes"],
        unit=reading["unit"],
        white=reading["white"],
        time_step=reading["time_step"],
        notes=tuple(decode_note(note) for note in reading["notes"]),
        valid=valid,
        own_types=dict(reading["own_types"]),
        despite_axes=reading["despite_axes"],
        despite_pixel_size=reading.get("despite_pixel_size"),
    )
