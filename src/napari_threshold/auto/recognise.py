"""Which kind of object an image shows: a few rules on its shapes, and nuclei in doubt.

The values were chosen on the sets of docs/auto.md. Lengths are in sigmas of the shapes' own scale,
which is about half their width.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..core.progress import report
from ..image.canonical import CanonicalImage
from ..image.colours import some_colours
from ..image.stains import find_stain
from ..recipe.kind import Kind
from ..recipe.recipe import Recipe
from .evidence.shapes import OUTLINED, Population, Shapes
from .evidence.views import projection, section
from .request import Request

_MOST_VOTERS = 9  # samples of a batch

# Roundness.
_ROD_ROUNDNESS = 0.38  # as of something three times as long as it is wide
_ROUND = 0.52  # nuclei are rounder, even when they touch
_POINT_ROUNDNESS = 0.65  # crowded spots are no less round
_MAGNIFIED_ROUNDNESS = 0.78  # small nuclei are seldom more
_CIRCULAR = 0.85  # only points of light, beads and vesicles are

# Lengths of crests.
_OBLONG = 10  # those of nuclei are shorter
_SHORT = 12  # a bacterium
_CHAIN = 17  # two, end to end
_LONG = 25  # no row of nuclei or of bacteria is so long
_NETWORK = 80  # nor is a tangle of worms
_SOME_PROCESSES = 3  # the length of the neurites, for each round shape
_MOSTLY_PROCESSES = 15

_PARTLY_THIN = 0.42  # of the crests; those of oval nuclei are thicker
_THIN_SHARE = 0.62  # and so are those of clumps of nuclei
_MOSTLY_THIN = 0.75  # the round ends of rods keep them below it
_FEW = 6  # blobs; a rod makes two or three
_TEXTURE = 50  # blobs
_EVEN = 0.42  # doublings: the spread of width and of contrast among rods
_MUCH_WIDER = 2  # than a tube, for something that is no section of it

# The contrast of the dark shapes over that of the bright ones.
_ONE_SIDED = 0.45  # objects on a plain ground; grain has as many hollows as peaks
_MOTTLED = 0.65
_PAIRED = 0.85
_MOSTLY_DARK = 1.5

# The bare ground.
_MID_GREY = 0.2  # of the range of intensities, the least that lies on each side of it
_LIT = 0.35  # of the brightest, the least that a lamp gives it

# Spots. Their sigmas are in pixels.
_TINY_NUCLEUS = 1.45  # one that is four pixels across
_POINT_SIGMA = 2.1  # a point of light, in a microscope that samples it well
_MAGNIFIED_SIGMA = 3
_LARGEST_SIGMA = 5
_SOFT = 0.345  # sharpness; a point of light has no outline
_ABOVE_NOISE = 7  # deviations; the dust of a blank field is fainter

# Nuclei around finer detail.
_MUCH_LARGER = 3
_FAR_PLAINER = 2  # in contrast
_SEVERAL = 3
_CRISP = 0.5  # the sharpness that tells a single nucleus from a hazy cell


def plausible_kinds(
    samples: Sequence[CanonicalImage], base: Recipe, request: Request
) -> list[Kind]:
    """Return the likeliest kind, and after it a second one if that is plausible too.

    The samples vote, blank ones aside. `base` has the channel and the polarity to look at.
    """
    every = -(-len(samples) // _MOST_VOTERS)
    opinions = [kinds_in(sample, base, request) for sample in samples[::every]]
    opinions = [kinds for kinds in opinions if kinds]
    firsts = Counter(kinds[0] for kinds in opinions)
    likeliest: Kind = "nuclei"
    for kind, votes in firsts.items():
        if votes > firsts[likeliest]:
            likeliest = kind
    others = Counter(kind for kinds in opinions for kind in kinds if kind != likeliest)
    return [likeliest] + [kind for kind, n in others.most_common(1) if 2 * n >= len(opinions)]


def kinds_in(sample: CanonicalImage, base: Recipe, request: Request) -> list[Kind]:
    """Return the kinds that one sample may show, the likelier first; none if it is blank."""
    report(0, 1)  # a chance to cancel
    if sample.rgb and find_stain(base.channel, base.stains) is not None:
        return ["nuclei"]  # histology, whose stroma would pass for filaments
    return kinds_from(Shapes.of_plane(section(sample, base), request.size), sample, base, request)


def kinds_from(
    shapes: Shapes, sample: CanonicalImage, base: Recipe, request: Request
) -> list[Kind]:
    """Return the same, given the shapes in the sample's `section`."""
    if shapes.is_blank:
        return []
    if sample.ndim == 3 and _cuts_network(
        shapes, Shapes.of_plane(projection(sample, base), request.size)
    ):
        return ["filaments"]
    if (
        _are_long(shapes.main)
        and shapes.main.dark_contrast > _MOSTLY_DARK
        and request.foreground is None
    ):
        # Those were the bright gaps between the objects.
        return _kinds_of(shapes.negative, base.foreground != "dark", sample)
    return _kinds_of(shapes, base.foreground == "dark", sample)


def _kinds_of(shapes: Shapes, dark: bool, sample: CanonicalImage) -> list[Kind]:
    """Apply the rules to shapes that are not blank. They are `dark` in the sample, or bright."""
    main = shapes.main
    if _are_rims(shapes):
        return ["nuclei"]
    if _are_bacteria(main):
        return ["rods"]
    if _are_spots(shapes.commonest) and not _is_photograph(sample):  # as of colonies on a dish
        return _spots_or_what_holds_them(shapes)
    if _are_long(main):
        return _kinds_of_long(shapes, dark)
    if dark and _lie_among_halos(shapes):
        return ["label_free"]
    if not dark and shapes.processes > _SOME_PROCESSES and main.dark_contrast < _ONE_SIDED:
        return ["filaments", "nuclei"]  # neurites, and their cell bodies
    return ["nuclei"]


def _kinds_of_long(shapes: Shapes, dark: bool) -> list[Kind]:
    if _are_unstained(shapes.main):
        if dark:
            return [_unstained_kind(shapes.main)]
        return [_unstained_kind(shapes.negative.main)]
    if dark and shapes.main.lines.length < _NETWORK:
        return ["rods"]  # worms, or chains of bacteria
    if shapes.main.roundness > _ROD_ROUNDNESS and _outshine(shapes.bodies, shapes.main):
        return ["nuclei", "filaments"]  # the rims and the chromatin of large nuclei
    return ["filaments"]


def _unstained_kind(dark_blobs: Population) -> Kind:
    """Tell bacteria, which are dark and of one width, from the ragged parts of larger cells."""
    if _are_bacteria(dark_blobs):
        return "rods"
    if dark_blobs.roundness < _ROD_ROUNDNESS and dark_blobs.lines.length < _CHAIN:
        return "rods"
    return "label_free"


def _cuts_network(in_plane: Shapes, projected: Shapes) -> bool:
    """Tell whether the dots and dashes of a plane are sections of long lines that are as wide."""
    if projected.is_blank or _are_rims(projected):
        return False
    tubes = projected.main
    if tubes.roundness > _ROD_ROUNDNESS or in_plane.main.sigma > _MUCH_WIDER * tubes.sigma:
        return False
    return tubes.lines.length > _LONG and not _are_unstained(tubes)


def _are_rims(shapes: Shapes) -> bool:
    """Tell whether the main shapes are only arcs in a few large nuclei, which are far plainer."""
    main = shapes.main
    if main.roundness > _ROUND or shapes.bodies is None:
        return False
    return _outshine(shapes.bodies, main) and shapes.bodies.height > _FAR_PLAINER * main.height


def _are_bacteria(blobs: Population) -> bool:
    """Tell whether the shapes are oblong and short, or not much longer and all alike."""
    if blobs.roundness > _ROD_ROUNDNESS or blobs.count < _FEW:
        return False
    if blobs.lines.length < _SHORT:
        return blobs.lines.thin_share > _PARTLY_THIN
    if blobs.lines.length > _LONG or blobs.size_spread > _EVEN:
        return False
    return blobs.height_spread < _EVEN or blobs.lines.thin_share < _MOSTLY_THIN


def _are_long(blobs: Population) -> bool:
    """Tell whether the shapes are lines. Beads and a cell body are round, but lie on long ones."""
    if blobs.count < _FEW or blobs.lines.thin_share < _THIN_SHARE:
        return False
    if blobs.roundness > _ROUND and blobs.lines.thin_share < _MOSTLY_THIN:
        return blobs.lines.length > _LONG
    return blobs.lines.length > _OBLONG


def _are_unstained(blobs: Population) -> bool:
    """Tell whether bright and dark go together on a lit ground, as in phase contrast and DIC."""
    if blobs.dark_contrast < _MOTTLED:
        return False
    darkest, ground, brightest = blobs.intensities
    margin = min(ground - darkest, brightest - ground)
    if blobs.dark_contrast > _PAIRED and margin > _MID_GREY * (brightest - darkest):
        return True
    # Rounded cells are brighter than the ground all over, and leave only their texture to go by.
    return blobs.count > _TEXTURE and ground > _LIT * brightest > 0


def _lie_among_halos(dark: Shapes) -> bool:
    """Tell whether round dark shapes are only the granules of cells that have bright rims."""
    if dark.main.sharpness > OUTLINED or dark.main.dark_contrast < _PAIRED:
        return False
    halos = dark.negative.main
    return _are_long(halos) and _are_unstained(halos)


def _are_spots(blobs: Population) -> bool:
    """Tell whether the shapes are points of light. Larger ones must be all the rounder."""
    if blobs.sigma > _LARGEST_SIGMA or blobs.roundness < _POINT_ROUNDNESS:
        return False
    if blobs.above_noise < _ABOVE_NOISE or blobs.sharpness > OUTLINED:
        return False
    if blobs.roundness > _CIRCULAR:
        return True
    if blobs.sigma > _MAGNIFIED_SIGMA:
        return False
    if blobs.sigma > _POINT_SIGMA and blobs.roundness < _MAGNIFIED_ROUNDNESS:
        return False
    return blobs.sharpness < _SOFT and blobs.dark_contrast < _ONE_SIDED


def _is_photograph(sample: CanonicalImage) -> bool:
    """Tell whether a colour picture is lit in every colour, which fluorescence is not."""
    if not sample.rgb or sample.details.composite:
        return False
    colours = some_colours(sample)
    if not np.ptp(colours, axis=0).any():
        return False
    return bool(np.median(colours.min(axis=0)) > _LIT * colours.max())


def _spots_or_what_holds_them(shapes: Shapes) -> list[Kind]:
    """Where spots lie along neurites or in nuclei, put first whichever show more."""
    on_lines = _are_long(shapes.main) and shapes.main.lines.length > _LONG
    if on_lines or shapes.processes > _MOSTLY_PROCESSES:
        return ["filaments", "spots"]
    if shapes.processes > _SOME_PROCESSES:
        return ["spots", "filaments"]

    spots = shapes.commonest
    bodies = shapes.bodies
    if _outshine(shapes.main, spots) or _outshine(bodies, spots):
        return ["nuclei", "spots"]
    if bodies is not None:
        return ["spots", "nuclei"]
    if spots.sigma > _TINY_NUCLEUS and spots.roundness < _MAGNIFIED_ROUNDNESS:
        return ["spots", "nuclei"]
    return ["spots"]


def _outshine(bodies: Population | None, details: Population) -> bool:
    """Tell whether some blobs are nuclei, with more contrast than the details in them."""
    if bodies is None or bodies.sigma < _MUCH_LARGER * details.sigma:
        return False
    least_height = details.height
    if details.roundness > _CIRCULAR:  # points of light, as clumps of chromatin are not
        least_height *= _FAR_PLAINER
    if bodies.height < least_height or bodies.roundness < _ROUND:
        return False
    if bodies.count < _SEVERAL:
        return bodies.sharpness > _CRISP
    return bodies.sharpness > OUTLINED
