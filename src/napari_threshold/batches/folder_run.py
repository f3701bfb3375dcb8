"""One run's dealings with its results folder, from taking the lock to writing the tables."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ..recipe.asked import Asked
from ..recipe.assay.assay import Assay, order_of_work
from ..recipe.recipe import Recipe
from .differences import difference, is_like, size_in_words
from .inputs import FoundInputs
from .output.gates import moved_lines, thresholds_of
from .output.listing import list_files, titles_of
from .output.publishing import publish
from .output.tables import SummaryRow, summary_columns, summary_frame, summary_rows
from .pooling import is_on_separate_scales, pool_files
from .regrouping import align_columns, regroups
from .remarks import counted, left_out, passed_over, some_of
from .results.folder import UNKNOWN_ORIGIN, ResultsFolder
from .results.placing import has_pending_results, place_pending
from .results.schedule import Inventory, Schedule, overwriting, resuming
from .results.stored import format_1
from .results.stored.documents import FORMAT
from .results.stored.settings_document import FORMAT_1_POOL, settings_key
from .settings import Pool, Request, RunSettings

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class RunPlan:
    """What a run is to do. If it `overwrites`, its results wait for the old ones to make way."""

    settings: RunSettings
    schedule: Schedule
    overwrites: bool


class FolderRun:
    """A run over the `found` inputs. Call `start` and `finish` while it is `opened`.

    Attributes
    ----------
    remarks : list of str
        What there is to tell so far.
    """

    def __init__(self, folder: ResultsFolder, found: FoundInputs, overwrite: bool) -> None:
        self._folder = folder
        self._state = folder.state
        self._found = found
        self._overwrite = overwrite
        self.remarks = list(found.remarks)

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Hold the folder, and finish what a killed run began in it."""
        # These refusals come before the lock, which would leave a trace.
        self._folder.check_inputs([path for each in self._found.sets for path in each.paths])
        self._state.read_format()
        self._folder.published.check_not_open()
        if not self._overwrite and not self._state.path.exists():
            self._folder.check_vacant(recipe=None)
        with self._folder.held():
            # Whether an interrupted overwrite goes on depends on what this run asks for.
            if self._state.read_format() != 1 and not self._state.has_undecided_settings():
                place_pending(self._folder)
            if self._auto_saw_no_image():
                self._overwrite = True  # its stand-in for a recipe is not to be resumed
            yield

    def with_what_was_saved(self, request: Request, recipe: Recipe | Assay | None) -> Request:
        """Add what was set in napari when the folder was saved, where the request is silent."""
        stored = self._state.read_settings()
        if stored is None:
            return request
        saved = stored.request
        if isinstance(recipe, Assay):
            known = order_of_work(recipe)
            names = tuple(name for name in saved.labels.saved if name in known)
            request = replace(request, labels=replace(request.labels, saved=names))
        if self._overwrite or not stored.from_napari:
            return request
        if request.axes is None and saved.axes is not None:
            request = replace(request, axes=saved.axes)
            self.remarks.append(f"Took the axes that were chosen in napari: {saved.axes}.")
        if request.pixel_size is None and saved.pixel_size is not None:
            request = replace(request, pixel_size=saved.pixel_size)
            size = size_in_words(saved.pixel_size)
            self.remarks.append(f"Took the pixel size that was set in napari: {size}.")
        return request

    def asked_of_each(self) -> Asked | None:
        """Return what Auto is asked for each image, if the folder holds such a run to resume."""
        stored = self._state.read_settings()
        if self._overwrite or stored is None:
            return None
        return stored.request.each

    def recipe_to_resume(self, asked: Asked) -> Recipe | Assay | None:
        """Return the folder's recipe or assay, if it serves a run that asks this of Auto."""
        if self._overwrite:
            return None
        stored = self._state.read_settings()
        recipe = self._folder.read_recipe()
        if recipe is None and stored is not None:
            recipe = stored.request.shared_recipe
        if recipe is None or not asked.fields:
            return recipe
        if stored is None or not isinstance(stored.asked, Asked) or isinstance(recipe, Assay):
            return None
        if asked.repeats(stored.asked, recipe):
            return asked.marked_in(recipe)
        return None

    def assay_to_resume(self, asked: Assay, labelled: Collection[str]) -> Assay | None:
        """Return the assay with what Auto filled in before, if the same structures were asked."""
        stored = self._state.read_settings()
        if self._overwrite or stored is None:
            return None
        earlier = stored.asked
        filled = stored.request.recipe
        if not isinstance(earlier, Assay) or not isinstance(filled, Assay):
            return None
        same_labelled = set(stored.request.labels.names) == set(labelled)
        if earlier.structures != asked.structures or not same_labelled:
            return None
        structures = dict(asked.structures)
        for name, definition in asked.structures.items():
            if definition.asked is not None and name not in labelled:
                recipe = definition.asked.marked_in(filled.structures[name].recipe)
                structures[name] = definition.filled_with(recipe)
        return Assay(structures, asked.gates)

    def start(self, request: Request, pooled: bool, asked: Asked | Assay | None) -> RunPlan:
        """Resume the folder's run if it is the one requested, or else begin another."""
        self._continue_overwrite(request, pooled)
        stored = self._state.read_settings()
        has_other_pattern = stored is not None and stored.request.pattern != request.pattern
        is_regrouped = has_other_pattern and self._regroups(request.pattern)
        is_like_stored = stored is not None and is_like(stored, request, pooled)
        is_like_stored = is_like_stored and not is_regrouped
        if stored is not None and not is_like_stored:
            # At once, and before anything is migrated.
            self._check_may_replace(request, difference(stored, request, pooled, is_regrouped))
        self._abandon_overwrite()
        self._tidy(stored)

        inventory = Inventory(self._folder, self._found.sets)
        if pooled:
            request = replace(request, pool_key=inventory.pool_key(request))
        if stored is not None and is_like_stored and self._keeps_pool(stored, request, inventory):
            # The recipes are equal, but only the one at hand knows which settings a person gave.
            asked = asked or stored.asked
            if isinstance(asked, Assay):
                asked = Assay(asked.structures, request.gates)
            settings = replace(stored, request=request, asked=asked)
            if has_other_pattern:
                align_columns(self._folder, request.pattern)
        else:
            settings = self._new_settings(request, asked, stored, inventory)
            if inventory.has_results and not inventory.has_records_of(settings):
                self._state.write_next_settings(settings)
                return RunPlan(settings, overwriting(inventory, settings), overwrites=True)

        self._state.write_settings(settings)
        self._folder.published.save_recipe(request.shared_recipe)
        schedule = resuming(self._folder, inventory, settings, self._overwrite)
        return RunPlan(settings, schedule, overwrites=False)

    def start_saving(self, settings: RunSettings) -> RunPlan:
        """Do the found inputs again, under settings that the caller has seen to be wanted."""
        stored = self._state.read_settings()
        self._abandon_overwrite()
        self._tidy(stored)
        inventory = Inventory(self._folder, self._found.sets)
        if inventory.has_results and not inventory.has_records_of(settings):
            self._state.write_next_settings(settings)
            return RunPlan(settings, overwriting(inventory, settings), overwrites=True)
        self._state.write_settings(settings)
        schedule = resuming(self._folder, inventory, settings, overwrite=False, redo_named=True)
        return RunPlan(settings, schedule, overwrites=False)

    def finish(self, plan: RunPlan, objects_workbook: bool) -> "pd.DataFrame":
        """Write the tables and the report, and return the summary."""
        self.remarks.extend(plan.schedule.remarks)
        if plan.overwrites and not has_pending_results(self._folder, plan.settings):
            return self._give_up(plan.settings.request)
        place_pending(self._folder)
        self._folder.published.save_recipe(plan.settings.request.shared_recipe)
        if plan.settings.request.pattern is not None:
            align_columns(self._folder, plan.settings.request.pattern, plan.schedule.stale)
        files = list_files(self._folder, plan.settings, plan.schedule.stale)
        publication = publish(
            self._folder,
            files,
            plan.settings,
            [
                *passed_over(self._found.passed_over),
                *left_out(self._found.label_folders),
                *self._found.caveats,
            ],
            objects_workbook,
        )
        self._state.sweep()
        self.remarks.extend(publication.remarks)
        thresholds = thresholds_of(publication.lines)
        self.remarks.extend(moved_lines(self._state.read_lines(), thresholds))
        self._state.write_lines(thresholds)
        self._remark_on_what_was_set_aside()
        return publication.summary

    def _auto_saw_no_image(self) -> bool:
        """Tell a folder that holds nothing but the failures of a run in which no file opened."""
        stored = self._state.read_settings()
        if stored is None or self._state.read_format() in (1, 2):
            return False
        if not isinstance(stored.asked, Asked):
            return False
        if not stored.request.recipe == stored.asked.recipe == self._folder.read_recipe():
            return False
        if self._folder.labels_path.exists():
            return False
        return not any(record.segmented for record in self._state.read_records())

    def _regroups(self, pattern: str | None) -> bool:
        if self._state.read_format() == 1:  # its records cannot be read until it is converted
            return pattern is not None
        return regroups(self._folder, pattern)

    def _continue_overwrite(self, request: Request, pooled: bool) -> None:
        """Take over the results of an interrupted overwrite, if they are the ones requested."""
        interrupted = self._state.read_next_settings()
        if interrupted is None or not is_like(interrupted, request, pooled):
            return
        if interrupted.request.pattern != request.pattern:
            return
        if self._overwrite or not pooled:  # a pool may yet be refused for its files
            place_pending(self._folder)

    def _abandon_overwrite(self) -> None:
        if not self._state.has_undecided_settings():
            return
        self._state.remove_next_settings()
        place_pending(self._folder)
        self.remarks.append("Dropped an interrupted overwrite with other settings.")

    def _tidy(self, stored: RunSettings | None) -> None:
        if stored is not None and self._state.read_format() != FORMAT:
            if self._state.read_format() == 1:
                format_1.migrate(self._folder.root, stored)
            self._state.write_settings(stored)
            self.remarks.append("Converted the results folder to this release's format.")
        if stored is not None:
            format_1.remove_files(self._folder.root)
        self._folder.remove_drafts()
        damaged = self._state.sweep()
        if damaged:
            self.remarks.append(
                f"Found {counted(damaged, 'damaged record')}. Their images are done again if this "
                "run names them, and are missing from the tables if not."
            )

    def _keeps_pool(self, stored: RunSettings, request: Request, inventory: Inventory) -> bool:
        if self._overwrite and inventory.has_converted and stored.pools:
            return False  # release 1 may have read other pixel values
        if is_on_separate_scales(stored):
            if self._overwrite:
                return False
            self.remarks.append(
                "These results were pooled with each file's logarithm on a scale of its own, so "
                "they may not share one threshold. Ask to overwrite them."
            )
        key = stored.request.pool_key
        if key == request.pool_key:
            return True
        if key is None or not key.startswith(FORMAT_1_POOL):
            return False
        if key == format_1.pool_key(self._found.images):
            return True
        # That key does not survive a move. The results hold if the files give the same threshold.
        return settings_key(stored.request, self._pools(request)) == stored.key

    def _new_settings(
        self,
        request: Request,
        asked: Asked | Assay | None,
        stored: RunSettings | None,
        inventory: Inventory,
    ) -> RunSettings:
        if stored is not None:
            self._check_may_replace(request, _other_pool(inventory))
        pools = self._pools(request)
        settings = RunSettings(request, pools, settings_key(request, pools), asked)
        # If only the stored settings were lost, the records still show what they were.
        if stored is None and not inventory.has_records_of(settings):
            self._check_may_replace(request)
        return settings

    def _pools(self, request: Request) -> dict[str, Pool]:
        if request.pool_key is None:
            return {}
        return pool_files(self._found.sets, request)

    def _check_may_replace(self, request: Request, origin: str = UNKNOWN_ORIGIN) -> None:
        if not self._overwrite:
            self._folder.check_vacant(request.shared_recipe, origin)

    def _give_up(self, request: Request) -> "pd.DataFrame":
        """Leave the old results in place, and return why each image failed."""
        records = {record.source.path: record for record in self._state.read_pending()}
        rows: list[SummaryRow] = []
        for path, title in titles_of(list(records)).items():
            rows.extend(summary_rows(title, records[path]))
        place_pending(self._folder)
        self._state.sweep()
        self.remarks.append(
            "No image could be segmented with these settings, so the folder keeps its earlier "
            "results, tables and report."
        )
        return summary_frame(rows, summary_columns(rows, request))

    def _remark_on_what_was_set_aside(self) -> None:
        aside = self._folder.aside
        place = aside.path.relative_to(self._folder.long_root).as_posix()
        rescued = self._folder.published.rescued
        if rescued:
            self.remarks.append(f"Moved to {place} what you may have edited: {', '.join(rescued)}.")
        others = [name for name in aside.contents() if name not in rescued]
        if others:
            self.remarks.append(
                f"Set aside in {place} earlier results that are not counted: {some_of(others)}."
            )


def _other_pool(inventory: Inventory) -> str:
    if inventory.has_converted:
        return "a threshold that release 1 pooled from other files, or from these read otherwise"
    return "a threshold that was pooled from other files"
