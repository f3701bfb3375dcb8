"""Objects as a set of ROIs for ImageJ's ROI Manager."""

from pathlib import Path
from zipfile import ZipFile, ZipInfo

import numpy as np
from roifile import ROI_TYPE, ImagejRoi

from ...core.arrays import Array
from ...core.atomic import atomic
from ...objects.objects import Objects
from ...objects.tracing import Outline, Ring, outlines_of

# A plain polygon stores its corners, and their number, in 16 bits. A composite ROI has floats.
_MAX_SHORT = 2**15 - 1
# The segments of a composite ROI, as in java.awt.geom.PathIterator.
_MOVE_TO = 0
_LINE_TO = 1
_CLOSE = 4


def write_rois(path: Path, objects: Objects) -> None:
    """Write a zip file atomically, with a ROI for each object in each plane.

    A ROI is named by its label, followed in a stack by its position: "12", or "12_t3_z5".
    """
    has_frames = objects.image.frame_count > 1
    has_planes = objects.image.frame_shape[0] > 1
    # Unlike roifile's own zip files, these hold no date, so equal objects give equal bytes.
    with atomic(path) as draft, ZipFile(draft, "w") as archive:
        for outline in outlines_of(objects):
            roi = _roi_of(outline)
            _place(roi, outline, has_frames, has_planes)
            archive.writestr(ZipInfo(f"{roi.name}.roi"), roi.tobytes())


def _roi_of(outline: Outline) -> ImagejRoi:
    rings = [ring for polygon in outline.polygons for ring in polygon]
    corners = np.concatenate(rings)
    left, top = corners.min(axis=0).tolist()
    right, bottom = corners.max(axis=0).tolist()
    roi = ImagejRoi(name=str(outline.label), left=left, top=top, right=right, bottom=bottom)
    if len(rings) == 1 and max(right, bottom, len(corners)) <= _MAX_SHORT:
        # As from the wand, so that ImageJ does not take the staircase for the perimeter.
        roi.roitype = ROI_TYPE.TRACED
        roi.integer_coordinates = corners[:-1] - (left, top)
        roi.n_coordinates = len(corners) - 1
    else:
        roi.roitype = ROI_TYPE.RECT  # which is what the format calls a composite
        roi.multi_coordinates = np.concatenate([_segments_of(ring) for ring in rings])
        roi.shape_roi_size = len(roi.multi_coordinates)
    return roi


def _segments_of(ring: Ring) -> Array:
    segments = np.full((len(ring) - 1, 3), _LINE_TO, np.float32)
    segments[0, 0] = _MOVE_TO
    segments[:, 1:] = ring[:-1]
    return np.append(segments, np.float32(_CLOSE))


def _place(roi: ImagejRoi, outline: Outline, has_frames: bool, has_planes: bool) -> None:
    """Give a ROI its position. ImageJ counts from 1, and 0 stands for all, as in every channel."""
    frame = outline.frame + 1
    plane = outline.plane + 1
    if has_frames and has_planes:
        roi.name += f"_t{frame}_z{plane}"
        roi.t_position = frame
        roi.z_position = plane
    elif has_planes:
        roi.name += f"_z{plane}"
        roi.z_position = plane
        roi.position = plane
    elif has_frames:
        roi.name += f"_t{frame}"
        # A t_position would override this, and ImageJ 1.53 ignores it in a stack of one channel.
        roi.position = frame
