"""The frozen recipes, and what release 1 makes of them. Run through generate.py."""

import json
import shutil

import numpy as np
from release_1 import frozen, pictures

import napari_threshold as nt

MICRONS = {"scale": [0.5, 0.5], "unit": "µm"}
STACK = {"axes": "ZYX", "scale": [1.0, 0.5, 0.5], "unit": "µm"}
MOVIE = {"axes": "TYX"}
CHANNELS = {"axes": "CYX", "channel_names": ["DAPI", "488"], **MICRONS}
HYPERSTACK = {"axes": "TCZYX", "scale": [2.0, 1.0, 1.0], "unit": "µm"}

# Parameters other than the defaults, so that each is seen to be read from the file.
GLOBAL_METHODS = {
    "otsu_mad": {},
    "min_error": {},
    "min_error_mad": {},
    "ght": {"nu": 1000, "tau": 5, "kappa": 100, "omega": 0.6},
    "ght_relative": {"nu": 4},
    "li": {},
    "consensus": {},
    "percentile": {"percent": 82},
    "robust_background": {"trim": 10, "deviations": 3},
    "triangle": {},
    "minimum": {"maxiter": 5000},
    "yen": {},
    "fiji:Default": {},
    "fiji:MinError(I)": {},
}
LOCAL_METHODS = {
    "niblack": {"radius": 14, "k": 0.6},
    "local_mean": {"radius": [12, 16], "offset": -12},
    "midgrey": {"radius": 20, "offset": -15},
    "bernsen": {"radius": 14, "contrast": 60},
    "tiled": {"base": "li", "tile": 32},
}
LOCAL_DARK_METHODS = {
    "bradley": {"radius": 16, "percent": 20},
    "sauvola": {"radius": 14, "k": 0.3},
    "phansalkar": {"radius": 16, "k": 0.3},
}


def case(name, image, given=None, regions=None, **fields):
    inputs = {"image": image, "given": given or {}, "regions": regions}
    return name, inputs, nt.Recipe(**fields)


def pixel_cases():
    for image in "uint8", "uint16", "int16", "int32", "float32", "bool", "nan", "blank", "flat":
        yield case(image, image)
    yield case("bins", "uint16", bins=64)
    yield case("bins_float", "float32", bins=256, method="li")
    yield case("dark", "dark", foreground="dark")
    yield case("manual", "float32", method="manual", params={"values": [0.45]})
    yield case("manual_negative", "int16", method="manual", params={"values": [-135.5]})


def method_cases():
    for method, params in GLOBAL_METHODS.items():
        name = "".join(letter for letter in method.lower() if letter.isalnum())
        yield case(f"method_{name}", "uint8", method=method, params=params, objects={"min_size": 4})
    for method, params in LOCAL_METHODS.items():
        yield case(f"local_{method}", "uneven", method=method, params=params)
    for method, params in LOCAL_DARK_METHODS.items():
        yield case(
            f"local_{method}", "uneven_dark", method=method, params=params, foreground="dark"
        )
    yield case("local_stack", "stack", STACK, method="local_mean", params={"offset": -40})
    yield case("three_classes", "three", classes=3)
    yield case("three_classes_dark", "three", classes=3, foreground="dark")
    yield case("keep_upper_two", "three", classes=3, method="otsu_mad", adjust={"keep": [1, 2]})
    yield case("four_by_hand", "three", method="manual", params={"values": [50, 100, 170]})


def axis_cases():
    yield case("stack", "stack", STACK)
    yield case("stack_uncalibrated", "stack")
    yield case("stack_planes", "stack", STACK, scope="plane", adjust={"lower": 60})
    yield case("movie", "movie", MOVIE)
    yield case("movie_all", "movie", MOVIE | MICRONS, scope="all")
    yield case("channel_first", "channels", {"axes": "CYX"})
    yield case("channel_index", "channels", CHANNELS, channel=1)
    yield case("channel_name", "channels", CHANNELS, channel="DAPI")
    yield case("channel_digits", "channels", CHANNELS, channel="488")
    yield case("hyperstack", "hyperstack", HYPERSTACK, channel=1)
    yield case("rgb", "rgb")
    for channel in "luminance", "maximum", "blue":
        yield case(f"rgb_{channel}", "rgb", channel=channel)


def region_cases():
    yield case("regions", "uint8", regions="regions")
    yield case("regions_bool", "uint8", regions="left")
    yield case("regions_each", "uneven", regions="regions", region={"each": True})
    yield case("regions_movie", "movie", MOVIE, regions="regions", region={"each": True})
    yield case("ignore_zeros", "padded", region={"ignore_zeros": True}, method="li")
    yield case("ignore_saturated", "saturated", region={"ignore_saturated": True})


def prepare_cases():
    for smooth, size in ("mean", 2), ("gaussian", 1.5), ("median", 1):
        yield case(f"smooth_{smooth}", "uint16", prepare={"smooth": smooth, "size": size})
    yield case("smooth_nan", "nan", prepare={"smooth": "gaussian", "size": 1.2})
    yield case("smooth_planes", "stack", STACK, scope="plane", prepare={"smooth": "mean"})
    yield case("background", "uneven", prepare={"background": 14})
    yield case("background_dark", "uneven_dark", foreground="dark", prepare={"background": 14})
    yield case("sqrt", "uint16", prepare={"transform": "sqrt"})
    yield case("sqrt_negative", "int16", prepare={"transform": "sqrt"})
    yield case("log", "uint16", prepare={"transform": "log"})
    yield case("log_float", "float32", prepare={"transform": "log"})


def adjust_cases():
    yield case("factor", "uint8", adjust={"factor": 1.25})
    yield case("noise", "uint8", method="percentile", adjust={"noise": 6})
    yield case("noise_blank", "blank", adjust={"noise": 6})
    yield case("lower", "uint8", adjust={"lower": 140, "upper": 200})
    yield case("upper", "uint8", adjust={"lower": 10, "upper": 50})
    yield case("hysteresis", "uint8", adjust={"lower": 155, "hysteresis": 0.4})
    yield case("hysteresis_dark", "dark", foreground="dark", adjust={"hysteresis": 0.5})


def object_cases():
    yield case("fill_holes", "holes", objects={"fill_holes": True})
    yield case("max_hole", "holes", objects={"fill_holes": True, "max_hole": 30})
    yield case("sizes", "uint8", objects={"min_size": 30, "max_size": 300})
    yield case("drop_border", "uint8", objects={"drop_border": True})
    yield case("drop_border_stack", "stack", STACK, objects={"drop_border": True})
    for name, unit, micron in ("um", "µm", 1), ("nm", "nm", 1000), ("mm", "mm", 0.001):
        yield case(
            f"unit_{name}",
            "holes",
            MICRONS,
            unit=unit,
            prepare={"smooth": "gaussian", "size": 0.4 * micron, "background": 8 * micron},
            objects={"fill_holes": True, "max_hole": 8 * micron**2, "min_size": 10 * micron**2},
        )
    yield case(
        "unit_um_stack",
        "stack",
        STACK,
        unit="µm",
        prepare={"smooth": "gaussian", "size": 0.6, "background": 5},
        objects={"fill_holes": True, "min_size": 10},
    )


def split_cases():
    yield case("discs", "touching", objects={"split": True})
    yield case("neck", "touching", objects={"split": True, "neck": 0.2})
    yield case("stack", "touching_stack", STACK, objects={"split": True})


def edge_cases():
    adjust = {"edge": 0.5, "edge_radius": 9}
    yield case("discs", "blurred", adjust=adjust)
    yield case("dark", "blurred_dark", foreground="dark", adjust=adjust)
    yield case("um", "blurred", MICRONS, unit="µm", adjust={"edge": 0.4, "edge_radius": 4.5})


def stain_cases():
    for stain in "hematoxylin", "eosin", "dab":
        yield case(stain, "stained", channel=stain)


GROUPS = {
    "main": (
        pixel_cases,
        method_cases,
        axis_cases,
        region_cases,
        prepare_cases,
        adjust_cases,
        object_cases,
    ),
    "split": (split_cases,),
    "edge": (edge_cases,),
    "stains": (stain_cases,),
}


def write():
    shutil.rmtree(frozen.RECIPES, ignore_errors=True)
    np.savez_compressed(frozen.HERE / "images.npz", **pictures.all_images())
    for group, makers in GROUPS.items():
        folder = frozen.RECIPES / group
        folder.mkdir(parents=True)
        arrays = {}
        lines = []
        for name, inputs, recipe in (each for maker in makers for each in maker()):
            recipe.save(folder / f"{name}.yaml")
            result = frozen.segment(inputs, recipe)
            for part in frozen.ARRAYS:
                arrays[f"{name}.{part}"] = getattr(result, part)
            expected = {"name": name, "inputs": inputs, "notes": frozen.codes(result)}
            for part in frozen.TABLES:
                expected[part] = frozen.stored_table(getattr(result, part))
            lines.append(json.dumps(expected, separators=(",", ":")) + "\n")
        np.savez_compressed(folder / "arrays.npz", **arrays)
        (folder / "results.jsonl").write_text("".join(lines))
