"""Corrections are not lost without a question."""

import npe2
import numpy as np
import pandas as pd
import pytest
from gui.fakes import FakeDesktop
from gui.layer_user import LayerUser
from qtpy.QtCore import QEventLoop, QTimer

from napari_threshold.gui.docks.desktop import QtDesktop
from napari_threshold.gui.layers.result_sets import result_set_of
from napari_threshold.gui.model.results.parting import offer_to_save
from napari_threshold.gui.model.results.unsaved import has_unsaved_corrections


def three_squares():
    image = np.zeros((20, 40), np.uint8)
    for left in 2, 14, 26:
        image[5:12, left : left + 7] = 200
    return image


@pytest.fixture
def person():
    person = LayerUser()
    person.napari.add_image(three_squares(), name="squares")
    person.follow()
    return person


def delete_first(layer):
    layer.fill((8, 5), 0)
    result_set_of(layer).take_edits()


def test_they_are_unsaved_until_a_folder_or_a_newer_layer_holds_them(person, tmp_path):
    first = person.labels()
    assert not has_unsaved_corrections(result_set_of(first))
    delete_first(first)
    assert has_unsaved_corrections(result_set_of(first))

    second = person.labels()
    assert not has_unsaved_corrections(result_set_of(first))
    assert has_unsaved_corrections(result_set_of(second))
    person.desktop.path = tmp_path / "results"
    person.press("save_results")
    assert not has_unsaved_corrections(result_set_of(second))


def test_declining_to_discard_saves_them(person, tmp_path):
    layer = person.labels()
    delete_first(layer)
    desktop = FakeDesktop()
    desktop.agrees = False
    desktop.path = tmp_path / "results"
    offer_to_save(result_set_of(layer), desktop)
    assert pd.read_csv(tmp_path / "results" / "objects.csv")["label"].tolist() == [2, 3]


def test_results_after_reopening_adds_no_second_layer(person, tmp_path):
    npe2.PluginManager.instance().discover()
    delete_first(person.labels())
    person.desktop.path = tmp_path / "results"
    person.press("save_results")

    tomorrow = LayerUser()
    tomorrow.drop(tmp_path / "results")
    before = list(tomorrow.napari.layers)
    tomorrow.press("results")
    assert list(tomorrow.napari.layers) == before
    assert not has_unsaved_corrections(tomorrow.session.viewer.result_sets()[0])


def test_removing_the_layer_asks_a_person_but_not_a_script(user, monkeypatch):
    questions = []

    def discard(self, question, yes, no):
        questions.append(question)
        return True

    monkeypatch.setattr(QtDesktop, "confirm", discard)
    user.add(three_squares(), name="squares")
    layer = user.create("labels")
    delete_first(layer)
    user.viewer.layers.remove(layer)
    assert questions == []

    user.viewer.add_layer(layer)
    loop = QEventLoop()
    QTimer.singleShot(0, lambda: (user.viewer.layers.remove(layer), loop.quit()))
    loop.exec()
    assert questions == ["Your corrections in “squares labels” are not saved."]
