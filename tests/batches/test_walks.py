"""Seeded walks through all that people do to a project between its runs."""

import os
import shutil
import tempfile
from collections import Counter
from itertools import count
from pathlib import Path

import pytest
import tifffile
from batches import project
from batches.project import LARGE, OTSU, rows
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule, run_state_machine_as_test

import napari_threshold as nt
from napari_threshold.batches.run import run_batch

WALKS = 12
NAMES = st.sampled_from(["a.tif", "b.tif", "c.tif", "day/a.tif", "day/d.tif"])
INDEX = st.integers(0, 11)
CARRY = st.sampled_from(["move", "copy", "copy and delete"])


class Project(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.top = Path(tempfile.mkdtemp())
        self.numbers = count(3)
        self.root = project.make(self.top / "project")
        self.images = self.root / "images"
        self.results = self.root / "results"
        self.own_work = []  # the bytes of each file that the person made

    def teardown(self):
        try:
            self.run_to_the_end()
        finally:
            shutil.rmtree(self.top)

    def files(self):
        return sorted(self.images.rglob("*.tif"))

    def pick(self, paths, index):
        return paths[index % len(paths)]

    def carry(self, source, target, how):
        target.parent.mkdir(parents=True, exist_ok=True)
        if how == "move":
            source.rename(target)
            return
        shutil.copytree(source, target, copy_function=shutil.copyfile)
        if how == "copy and delete":
            shutil.rmtree(source)

    # The project

    @rule(how=CARRY)
    def carry_project(self, how):
        root = self.top / f"project {next(self.numbers)}"
        self.carry(self.root, root, how)
        self.images = root / self.images.relative_to(self.root)
        self.results = root / self.results.relative_to(self.root)
        self.root = root
        self.run_to_the_end(compare=False)

    @rule(how=CARRY)
    def carry_results(self, how):
        results = self.root / f"old {next(self.numbers)}" / "results"
        self.carry(self.results, results, how)
        self.results = results

    @rule(how=st.sampled_from(["move", "copy and delete"]))
    def carry_images(self, how):
        images = self.root / f"images {next(self.numbers)}"
        self.carry(self.images, images, how)
        self.images = images

    # Single inputs

    @rule(name=NAMES)
    def write_image(self, name):
        project.write(self.images / name, next(self.numbers))

    @rule(index=INDEX, name=NAMES, keep=st.booleans())
    def rename_or_copy_image(self, index, name, keep):
        source = self.pick(self.files(), index)
        target = self.images / name
        target.parent.mkdir(exist_ok=True)
        if not keep:
            source.replace(target)
        elif source != target:
            shutil.copy2(source, target)

    @precondition(lambda self: len(self.files()) > 1)
    @rule(index=INDEX)
    def delete_image(self, index):
        self.pick(self.files(), index).unlink()

    @rule(index=INDEX)
    def touch_image(self, index):
        os.utime(self.pick(self.files(), index))

    # The results

    @rule(name=st.sampled_from(["a", "b", "a-2", "d"]))
    def draw_labels(self, name):
        path = self.results / "labels" / f"{name}.ome.tif"
        self.forget(path)
        path.parent.mkdir(exist_ok=True)
        tifffile.imwrite(path, project.picture(next(self.numbers)))
        self.own_work.append(path.read_bytes())

    @rule(name=st.sampled_from(["summary.csv", "objects.csv", "report.html"]))
    def edit_table(self, name):
        self.forget(self.results / name)
        (self.results / name).write_text(f"mine {next(self.numbers)}")
        self.own_work.append((self.results / name).read_bytes())

    @rule(
        index=INDEX, pattern=st.sampled_from(["labels/*.tif", ".*/records/*"]), delete=st.booleans()
    )
    def lose_a_file(self, index, pattern, delete):
        paths = sorted(self.results.glob(pattern))
        if not paths:
            return
        path = self.pick(paths, index)
        self.forget(path)
        path.write_bytes(b"")
        if delete:
            path.unlink()

    def forget(self, path):
        if path.exists() and path.read_bytes() in self.own_work:
            self.own_work.remove(path.read_bytes())

    # Runs

    @rule(
        only=st.none() | INDEX,
        step=st.none() | st.integers(0, 30),
        recipe=st.sampled_from([OTSU, LARGE]),
        overwrite=st.booleans(),
    )
    def run(self, only, step, recipe, overwrite):
        inputs = self.images
        if only is not None:
            inputs = self.pick(self.files(), only)
        if step is None:
            step = float("inf")
        outcome = None
        with project.killed_at(step):
            try:
                outcome = run_batch(inputs, self.results, recipe, overwrite=overwrite, jobs=1)
            except nt.ThresholdError as error:
                assert "overwrite" in str(error)
                assert not overwrite
        self.check_own_work()
        if outcome is not None:
            self.check_counts(outcome)

    def run_to_the_end(self, compare=True):
        outcome = run_batch(self.images, self.results, jobs=1)
        self.check_own_work()
        self.check_counts(outcome)
        assert (outcome.summary["status"] == "ok").sum() == len(self.files())
        if not compare:
            return
        fresh = self.top / f"fresh {next(self.numbers)}"
        run_batch(self.images, fresh, outcome.recipe, jobs=1)
        assert rows(self.results / "objects.csv") == rows(fresh / "objects.csv")
        summary = [row for row in rows(self.results / "summary.csv") if row["status"] != "stale"]
        for row, fresh_row in zip(summary, rows(fresh / "summary.csv"), strict=True):
            # Labels get another name where theirs is taken.
            assert row | {"labels": ""} == fresh_row | {"labels": ""}
            path = self.results / row["labels"]
            if path.read_bytes() not in self.own_work:
                assert path.read_bytes() == (fresh / fresh_row["labels"]).read_bytes()

    def check_own_work(self):
        assert set(self.own_work) <= set(project.contents(self.results).values())

    def check_counts(self, outcome):
        """Each image is known by its largest object, and counted no more often than it exists."""
        counted = outcome.summary[outcome.summary["status"] == "ok"]
        objects = rows(self.results / "objects.csv")
        assert len(objects) == counted["count"].sum()
        assert counted["file"].is_unique
        assert counted["labels"].is_unique
        found = Counter(
            (float(row["centroid_y"]), float(row["centroid_x"]))
            for row in objects
            if row["pixels"] != "4"
        )
        assert found <= Counter(centre_of_largest(file) for file in self.files())


def centre_of_largest(file):
    y, x = (tifffile.imread(file)[5:, 5:] > 100).nonzero()
    return y.mean() + 5, x.mean() + 5


@pytest.mark.usefixtures("unsynced")
def test_no_image_is_counted_twice_and_no_work_is_lost():
    walk = settings(
        max_examples=WALKS,
        stateful_step_count=15,
        phases=[Phase.generate],  # shrinking a walk takes minutes
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Project, settings=walk)
