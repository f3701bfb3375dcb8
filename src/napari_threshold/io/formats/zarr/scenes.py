"""Find the images in a zarr store."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import zarr
from zarr.storage import LocalStore

from ...errors import UnreadableError
from ...scene import PlatePlace, Scene, StoredImage
from . import ome, plain
from .attributes import ome_attributes
from .lazy import lazy_pixels


@contextmanager
def open_scenes(path: Path) -> Iterator[list[Scene]]:
    """Yield a scene for each image, series or field of a well."""
    root = zarr.open(store=LocalStore(path, read_only=True), mode="r")
    if isinstance(root, zarr.Group):
        yield _list_scenes(path, root)
    else:
        yield [Scene(name="", load=partial(plain.load, path, root))]


def _list_scenes(path: Path, root: zarr.Group) -> list[Scene]:
    def scene(name: str, key: str, place: PlatePlace | None = None) -> Scene:
        return Scene(name=name, load=partial(_load, path, root, key), place=place)

    attributes = ome_attributes(root)
    if "multiscales" in attributes:
        return [scene(ome.image_name(root), key="")]
    if "plate" in attributes:
        return [scene(key, key, place) for key, place in _plate_fields(root).items()]
    if "well" in attributes:
        return [scene(key, key) for key in _field_keys(root)]
    if "bioformats2raw.layout" in attributes:
        return [scene(ome.image_name(_subgroup(root, key)), key) for key in _series_keys(root)]
    raise UnreadableError("it is a zarr group without OME metadata. Name an array inside it.")


def _plate_fields(plate: zarr.Group) -> dict[str, PlatePlace]:
    fields = {}
    for well in _once(link["path"] for link in ome_attributes(plate)["plate"]["wells"]):
        for site, field in enumerate(_field_keys(_subgroup(plate, well)), start=1):
            fields[f"{well}/{field}"] = PlatePlace(well, site)
    return fields


def _field_keys(well: zarr.Group) -> list[str]:
    return _once(link["path"] for link in ome_attributes(well)["well"]["images"])


def _once(keys: Iterable[str]) -> list[str]:
    """Return the keys without repeats, so that no image is measured twice."""
    return list(dict.fromkeys(str(key).strip("/") for key in keys))


def _series_keys(collection: zarr.Group) -> list[str]:
    if "OME" in collection:
        listed = ome_attributes(_subgroup(collection, "OME")).get("series")
        if listed:
            return _once(listed)
    # Series that are not listed are numbered from 0.
    keys: list[str] = []
    while str(len(keys)) in collection:
        keys.append(str(len(keys)))
    return keys


def _subgroup(parent: zarr.Group, key: str) -> zarr.Group:
    if not key:
        return parent
    group = parent[key]
    if not isinstance(group, zarr.Group):
        raise TypeError(f"{key} is not a group")
    return group


def _load(path: Path, root: zarr.Group, key: str) -> StoredImage:
    image = _subgroup(root, key)
    array = image[ome.finest_level(image)["path"]]
    if isinstance(array, zarr.Group):
        raise TypeError(f"{array.path} is not an array")
    metadata = ome.read_metadata(image, array)
    return StoredImage(pixels=lazy_pixels(path, array, metadata.axes), metadata=metadata)
