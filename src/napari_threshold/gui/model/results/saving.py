"""Save a result as a results folder."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from ....batches.remarks import counted
from ....batches.results.folder import ResultsFolder, results_folder_at
from ....batches.results.names import SAVED_FOLDER, safe_name, stem_of
from ....batches.saved.plan import Question
from ....batches.saved.saving import Saved, folder_for_saving, questions_before_saving, save
from ....batches.saved.work import Work
from ....core.file_limits import long_form
from ....recipe.assay.assay import Assay
from ....recipe.recipe import Recipe
from ..desktop import Desktop
from ..snapshot import Snapshot
from ..source import Source
from .folders import gates_as_opened, last_folder_of, remember_folder
from .unsaved import mark_as_saved


def ask_and_prepare_save(snapshot: Snapshot, desktop: Desktop) -> Callable[[], str] | None:
    """Ask where, and return the work that saves and then says so; None if the user declines."""
    chosen = desktop.ask_for_folder("Save results", str(_suggested_folder(snapshot.source)))
    if chosen is None:
        return None
    return prepare_save_in(snapshot, _folder_meant_by(chosen), desktop)


def prepare_save_in(snapshot: Snapshot, root: Path, desktop: Desktop) -> Callable[[], str] | None:
    """Return the work that saves in this folder and then says so; None if the user declines."""
    folder = folder_for_saving(root)
    questions = []
    if folder.state.path.exists():
        questions = questions_before_saving(_work_of(snapshot, folder), folder)
    for question in questions:
        if not desktop.confirm(question.text, question.yes):
            return None
    return partial(_save, snapshot, folder, questions)


def _folder_meant_by(chosen: Path) -> Path:
    """Return the folder to save in. A dialog enters one that exists, and adds a name to it."""
    if chosen.is_dir():
        return chosen
    return results_folder_at(chosen.parent) or chosen


def _suggested_folder(source: Source) -> Path:
    """Return the folder that the image was last saved in or opened from, or one beside it."""
    earlier = last_folder_of(source.layer)
    if earlier is not None:
        return earlier
    path = source.whereabouts.path
    if path is None:
        return Path(f"{safe_name(source.layer.name)} results")
    if path.parent.parent.name == SAVED_FOLDER:
        return path.parents[2]
    return path.with_name(f"{stem_of(path)} results")


def _save(snapshot: Snapshot, folder: ResultsFolder, agreed: list[Question]) -> str:
    results = snapshot.outcome().results
    expected = {name: result.structure.objects.labels for name, result in results.items()}
    saved = save(_work_of(snapshot, folder), folder, expected, agreed)
    remember_folder(snapshot.source.layer, folder.root)
    mark_as_saved(snapshot.corrections.values())
    return _in_words(saved, folder.root)


def _work_of(snapshot: Snapshot, folder: ResultsFolder) -> Work:
    source = snapshot.source
    image = source.all_channels
    recipe: Recipe | Assay
    only_structure = ""
    regions = None
    own_types = {}
    if snapshot.is_assay:
        recipe = snapshot.assay_for(*snapshot.structures.tabs)
    else:
        recipe = _for_all_channels(snapshot.recipe, source)
        only_structure = snapshot.tab.name
        regions = source.segmenter.image.regions
        own_type = source.whole_image.data.dtype
        if own_type != image.data.dtype:
            own_types[image.channel_names.index(str(source.own_name))] = own_type.name

    file_axes = [source.axes]
    if source.file is not None:
        file_axes.insert(0, source.file.axes)
    whereabouts = source.whereabouts
    title = source.layer.name
    if whereabouts.path is not None:
        title = whereabouts.path.name
    return Work(
        title=title,
        image=image,
        unit=source.given.unit,
        recipe=recipe,
        only_structure=only_structure,
        own_types=own_types,
        path=whereabouts.path,
        scene=whereabouts.scene,
        file_axes=tuple(file_axes),
        corrections=snapshot.corrections,
        opened_gates=gates_as_opened(source.layer, folder.root),
        labels=snapshot.labels,
        regions=regions,
        placement=whereabouts.placement,
        has_intensities=snapshot.has_intensities,
    )


def _for_all_channels(recipe: Recipe, source: Source) -> Recipe:
    """Return a layer's recipe, naming its channel among the others and in further files."""
    if source.channels:
        return recipe.replace(channel=source.own_name)
    if source.file_channel is not None and recipe.channel is None:
        return source.file_channel.named_in(recipe)
    return recipe


def _in_words(saved: Saved, root: Path) -> str:
    text = f"Saved the results in “{root.name}”"
    if saved.holds_image:
        text += ", with a copy of the image"
    text += "."
    if saved.image_count > 1:
        text += f" Its tables now hold {counted(saved.image_count, 'image')}."
    if saved.has_own_threshold:
        text += " This one keeps its own threshold."
    if saved.is_excluded:
        text += " It is still excluded."
    if saved.shares_gates:
        text += " There, each gate's line is drawn through all of them."
    if saved.aside is not None:
        text += f" What was in the way is in {saved.aside.relative_to(long_form(root)).as_posix()}."
    return text
