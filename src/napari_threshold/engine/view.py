"""One box of a structure, held in memory so that it can be thresholded again at once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.arrays import Array, Number, both
from ..core.histogram import Histogram
from ..image.boxes import Box
from ..image.pixels import Channel
from .decide import Decision
from .groups import Group
from .structure import Structure

_SAMPLE = 1 << 16  # local thresholds: enough to show their range


class View:
    """A box within one frame of a structure, before any clean-up.

    Attributes
    ----------
    structure : Structure
        Whose decisions, from the whole image, hold here.
    box : Box
        Where it lies.
    """

    def __init__(self, structure: Structure, box: Box) -> None:
        self.structure = structure
        self.box = box
        halo = structure.classifier(structure.mask_codes).halo
        self._pixels = structure.channel.read(box, halo)

    @property
    def values(self) -> Array:
        """The prepared ZYX pixels."""
        return self._pixels.values[self._pixels.block.core]

    @property
    def channel(self) -> Channel:
        """The prepared channel of the box alone."""
        return self._pixels.as_channel()

    @property
    def group(self) -> Group:
        """The group whose threshold holds here; the first, if regions have their own."""
        here = Group(self.box.t.start, self.box.z.start).within(self.structure.plan.scope)
        for group in self.structure.decisions:
            if group._replace(region=None) == here:
                return group
        return here

    @property
    def decision(self) -> Decision:
        """What was decided for `group`."""
        return self.structure.decisions.get(self.group, Decision())

    @property
    def histogram(self) -> Histogram | None:
        """The histogram of `group`, unless it has no pixel."""
        histogram = self.structure.histograms.get(self.group)
        if histogram is None or len(histogram.counts) == 0:
            return None
        return histogram

    def classify(self, codes: Sequence[int], thresholds: Sequence[Number] = ()) -> Array:
        """Return the code of each ZYX pixel's class; by `thresholds` instead, if they are given."""
        classifier = self.structure.classifier(codes)
        if thresholds:
            by_hand = dict.fromkeys(classifier.decisions, Decision(tuple(thresholds)))
            classifier = replace(classifier, decisions=by_hand)
        return classifier(self._pixels)[self._pixels.block.core]

    def mask(self) -> Array:
        """Return the TZYX foreground of the box."""
        return self.classify(self.structure.mask_codes)[np.newaxis].view(bool)

    def local_thresholds(self) -> Array:
        """Return a sample of the thresholds that a local method sets here."""
        thresholds = np.full(self._pixels.values.shape, np.nan, np.float32)
        classifier = self.structure.classifier(self.structure.mask_codes)
        classifier(self._pixels, local_thresholds=thresholds)
        known = thresholds[both(np.isfinite(thresholds), self._pixels.valid)]
        step = (thresholds.size // _SAMPLE) | 1  # odd, so that it does not follow one column
        return known[::step]
