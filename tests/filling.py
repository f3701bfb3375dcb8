"""Read ROI sets and GeoJSON back into label images, by other means than they were made."""

import json

import numpy as np
import roifile
import shapely


def fill_rois(path, shape):
    """Return TZYX labels, by the even-odd rule at the centres of the pixels."""
    labels = np.zeros(shape, np.int64)
    for roi in roifile.roiread(path):
        crossings = np.zeros((shape[-2], shape[-1] + 1), int)
        for ring in roi.coordinates(multi=True):
            corners = np.asarray(ring).astype(int)
            for (x, y), (next_x, next_y) in zip(corners, np.roll(corners, -1, axis=0), strict=True):
                assert x == next_x or y == next_y
                crossings[min(y, next_y) : max(y, next_y), x] += 1
        inside = crossings.cumsum(axis=1)[:, :-1] % 2 == 1
        if roi.t_position:
            plane = labels[roi.t_position - 1, roi.z_position - 1]
        else:
            plane = labels.reshape(-1, *shape[-2:])[max(roi.position - 1, 0)]
        assert inside.any()
        assert not plane[inside].any()
        plane[inside] = int(roi.name.split("_")[0])
    return labels


def features_in(path):
    collection = json.loads(path.read_bytes())
    assert collection["type"] == "FeatureCollection"
    return collection["features"]


def fill_geojson(path, shape):
    """Return TZYX labels by GEOS, the port of the geometry library that QuPath uses."""
    labels = np.zeros(shape, np.int64)
    y, x = np.indices(shape[-2:]) + 0.5
    for feature in features_in(path):
        geometry = shapely.from_geojson(json.dumps(feature["geometry"]))
        assert geometry.is_valid, shapely.is_valid_reason(geometry)
        for polygon in shapely.get_parts(geometry):
            assert polygon.exterior.is_ccw
            assert not any(hole.is_ccw for hole in polygon.interiors)
        shapely.prepare(geometry)
        inside = shapely.contains_xy(geometry, x, y)
        assert geometry.area == inside.sum()
        position = feature["geometry"]["plane"]
        plane = labels[position["t"], position["z"]]
        assert not plane[inside].any()
        label = feature["properties"]["measurements"]["label"]
        assert feature["properties"]["name"] == str(label)
        plane[inside] = label
    return labels
