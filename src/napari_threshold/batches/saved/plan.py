"""What saving one image's work would do to a results folder, and what to ask first."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ...core.arrays import is_lazy
from ...core.notes import ThresholdError
from ...core.units import MICROMETRE
from ...image.calibration import ASSUMED_Z_STEP
from ...image.canonical import CanonicalImage, canonical
from ...objects.correction import Correction, Marks
from ...recipe.assay.assay import Assay
from ...recipe.assay.gate import Gate
from ..given_labels import GivenLabels
from ..own_thresholds import Thresholds
from ..records import UNNAMED, FileRecord, SceneRecord, SegmentedScene
from ..remarks import counted
from ..results.fingerprint import Source
from ..results.folder import ResultsFolder
from ..results.matching import Trace, match
from ..results.names import wanted_name
from ..results.stored.reviews import Reviewed
from ..results.stored.settings_document import settings_key
from ..review import Review
from ..settings import Request, RunSettings
from .contents import gates_for_one_image, list_images
from .home import Home, name_of_copy
from .likeness import moved_thresholds
from .work import Work

_RETOUCHED = 0.1  # of the labelled pixels; labels that differ in more are other ones


@dataclass(frozen=True)
class Question:
    """What a person must agree to, and the caption of the button that does."""

    text: str
    yes: str


@dataclass(frozen=True, eq=False)
class SavePlan:
    """How some work goes into a folder.

    Attributes
    ----------
    work : Work
        With its structures under the names that the folder has for them.
    replaced : FileRecord or None
        The image's earlier results, if they are to be set aside.
    own_thresholds : mapping
        By structure, those of the work that the settings do not give.
    """

    work: Work
    settings: RunSettings
    questions: list[Question] = field(default_factory=list)
    replaced: FileRecord | None = None
    own_thresholds: Thresholds = field(default_factory=dict)


def plan_save(work: Work, home: Home | None, folder: ResultsFolder) -> SavePlan:
    """Decide on the settings, or refuse the folder. Without a `home`, the image is a new one."""
    stored = folder.state.read_settings()
    images = []
    if stored is not None:
        images = list_images(folder, stored)
    if stored is None or not images:
        work = _under_name(work, UNNAMED)
        return SavePlan(work, _new_settings(work, home, folder))

    record = _record_of(home, folder)
    others = images
    if record is not None and home is not None:
        others = [
            each for each in images if (each.file.key, each.scene) != (record.key, home.scene)
        ]
    name = folder.root.name
    names = stored.request.structure_names
    as_stored = _under_name(work, names[0])
    own = moved_thresholds(as_stored, stored)
    scene = _scene_of(record, home)
    # For an image that is alone in its folder, another threshold is other settings.
    may_have_own = scene is not None and bool(others or _own_thresholds_in(scene))
    if own is None or (own and not may_have_own):
        if others:
            raise ThresholdError(
                f"“{name}” holds {counted(len(others), 'other image')}, made with other settings. "
                "Save to another folder, or load its recipe.yaml first."
            )
        text = f"“{name}” holds this image with other settings. Set those results aside?"
        work = _under_name(work, UNNAMED)
        settings = _new_settings(work, home, folder)
        return SavePlan(work, settings, [Question(text, "Set aside and save")], record)

    plan = _with_gates(as_stored, stored, folder, len(others))
    plan = replace(plan, own_thresholds=own)
    if scene is not None and _own_thresholds_in(scene).keys() - own.keys():
        text = f"“{name}” gives this image a threshold of its own. Return to that of the batch?"
        plan.questions.append(Question(text, "Return and save"))
    if record is not None and home is not None:
        return _over_earlier_work(plan, record, home, folder)
    title = wanted_name(name_of_copy(work))
    titles = {wanted_name(each.source.path) for each in folder.state.read_records()}
    if home is None and title in titles:
        text = (
            f"“{name}” already holds an image called {title}, with other pixels or channels. "
            "Add this one too? The tables then count both."
        )
        plan.questions.append(Question(text, "Add"))
    return plan


def _under_name(work: Work, name: str) -> Work:
    """Give the structure of a plain recipe the name that it is to have in the folder."""
    if isinstance(work.recipe, Assay) or (name != UNNAMED and work.regions is not None):
        return work
    corrections = {}
    if work.only_structure in work.corrections:
        corrections[name] = work.corrections[work.only_structure]
    work = replace(work, corrections=corrections, only_structure=name)
    if name == UNNAMED:
        return work
    return replace(work, recipe=Assay({name: work.recipe}))


def _new_settings(work: Work, home: Home | None, folder: ResultsFolder) -> RunSettings:
    """Return settings under which further files are read as this one was."""
    request = Request(work.recipe, axes=None, labels=GivenLabels(saved=tuple(work.labels)))
    if home is not None and not home.path.is_relative_to(folder.images_path):
        if home.axes != home.read.axes:
            request = replace(request, axes=home.axes)
        request = replace(request, pixel_size=_own_pixel_size(work.image, home))
    return RunSettings(request, {}, settings_key(request, {}), from_napari=True)


def _own_pixel_size(image: CanonicalImage, home: Home) -> dict[str, float] | None:
    """Return the image's pixel size in µm, if it is not its file's."""
    stated = canonical(home.read, home.axes)
    is_stated = stated.unit == image.unit and all(map(math.isclose, stated.scale, image.scale))
    if is_stated or image.unit != MICROMETRE:
        return None
    sizes = dict(zip("ZYX", image.scale, strict=True))
    if "Z" not in image.axes or ASSUMED_Z_STEP in image.notes:
        del sizes["Z"]
    return sizes


def _record_of(home: Home | None, folder: ResultsFolder) -> FileRecord | None:
    if home is None:
        return None
    source = Source(home.image_set)
    traces = [Trace.of(each) for each in folder.state.read_records()]
    matches = match(folder.root, traces, [source])
    for key, found in (matches.unchanged | matches.changed).items():
        if found is source:
            return folder.read_record(key)
    return None


def _scene_of(record: FileRecord | None, home: Home | None) -> SceneRecord | None:
    if record is None or home is None:
        return None
    return next((scene for scene in record.scenes if scene.name in (home.scene, "")), None)


def _own_thresholds_in(scene: SceneRecord) -> Thresholds:
    if isinstance(scene, SegmentedScene):
        return scene.own_thresholds
    return {}


def _with_gates(work: Work, stored: RunSettings, folder: ResultsFolder, others: int) -> SavePlan:
    """Keep the folder's settings, with the work's gates."""
    recipe = stored.request.recipe
    if not isinstance(recipe, Assay) or not isinstance(work.recipe, Assay):
        return SavePlan(work, stored)
    gates = dict(work.recipe.gates)
    for name, gate in gates_for_one_image(folder, stored).items():
        if gates.get(name) == gate:  # it was opened from this folder, and left as it was
            gates[name] = recipe.gates[name]
    for name, gate in work.opened_gates.items():
        # The line has moved since, with another image's review or an earlier save of this one.
        if gates.get(name) == gate and name in recipe.gates and _froze(gate, recipe.gates[name]):
            gates[name] = recipe.gates[name]
    if gates == dict(recipe.gates):
        return SavePlan(work, stored)

    request = replace(stored.request, recipe=Assay(recipe.structures, gates))
    settings = replace(stored, request=request)
    if isinstance(stored.asked, Assay):
        settings = replace(settings, asked=Assay(stored.asked.structures, gates))
    if not others:
        return SavePlan(work, settings)
    text = (
        f"“{folder.root.name}” holds {counted(others, 'other image')}, with other gates. "
        "Use these gates for all?"
    )
    return SavePlan(work, settings, [Question(text, "Use these gates")])


def _froze(by_hand: Gate, gate: Gate) -> bool:
    """Tell whether a gate is an automatic one with its line set by hand."""
    if gate.config.manual or not by_hand.config.manual:
        return False
    return by_hand == Gate.of(dict(gate) | {"method": "manual", "params": by_hand.params})


def _over_earlier_work(
    plan: SavePlan, record: FileRecord, home: Home, folder: ResultsFolder
) -> SavePlan:
    """Ask before corrections or labels are replaced by ones that did not grow out of them."""
    try:
        earlier = folder.reviews.read(Reviewed.by(record), home.scene)
    except ThresholdError:  # it is damaged, and is kept among the earlier versions
        return plan
    lacking = _lacking(earlier, plan.work)
    if _has_other_labels(earlier, plan.work):
        text = f"“{folder.root.name}” holds other labels for this image. Set them aside?"
    elif lacking:
        text = (
            f"“{folder.root.name}” holds corrections of this image in {counted(lacking, 'place')} "
            "that this layer lacks. To keep both, cancel, and save to another folder. Or move the "
            "earlier results to its subfolder “set-aside”?"
        )
    else:
        return plan
    questions = [*plan.questions, Question(text, "Set aside and save")]
    return replace(plan, questions=questions, replaced=record)


def _has_other_labels(earlier: Review, work: Work) -> bool:
    """Tell another layer's labels from the same ones after some strokes of the brush."""
    for name, old in earlier.labels.items():
        new = work.labels.get(name)
        if new is None or new.shape != old.shape:
            return True
        if is_lazy(new):  # to compare them would keep a person waiting
            continue
        if np.count_nonzero(new != old) > _RETOUCHED * np.count_nonzero(old):
            return True
    return False


def _lacking(earlier: Review, work: Work) -> int:
    """Count the earlier corrected objects that none of the work's corrections touches."""
    lacking = 0
    for name, (old, _) in earlier.corrections.items():
        touched = np.empty(0, np.int64)
        new = work.corrections.get(name)
        if new is not None and new.shape == old.shape:
            touched = _all_marks(new).positions
        marks = _all_marks(old)
        frames = marks.positions // math.prod(old.shape[1:])
        objects = np.column_stack([frames, marks.labels])
        kept = objects[np.isin(marks.positions, touched)]
        lacking += len(np.unique(objects, axis=0)) - len(np.unique(kept, axis=0))
    return lacking


def _all_marks(correction: Correction) -> Marks:
    both = (correction.erased, correction.drawn)
    positions = np.concatenate([marks.positions for marks in both])
    return Marks(positions, np.concatenate([marks.labels.astype(np.int64) for marks in both]))
