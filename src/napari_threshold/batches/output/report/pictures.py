"""The cards' pictures, made as small as they must be for the report to open quickly."""

import base64
import io
import math

BUDGET = 32_000_000  # characters of base 64 for all pictures
_SHARE_FOR_DOUBTFUL = 0.25  # of the budget, within which their pictures are not reduced
_MIN_SIDE = 64  # a smaller picture shows nothing
_JPEG_QUALITY = 60
_MAX_GAIN = 2  # beyond which an odd picture would mislead about the next


class PictureBudget:
    """Shares the room among `count` pictures that come one at a time, the doubtful ones first."""

    def __init__(self, count: int) -> None:
        self._to_come = count
        self._room = BUDGET
        self._gain = 1.0  # corrects the guess that the bytes go with the area

    def fit(self, jpeg: str, is_doubtful: bool) -> str:
        """Return the next picture as the report has it: empty if there is no room left."""
        allowance = self._room / self._to_come
        is_favoured = is_doubtful and self._room > (1 - _SHARE_FOR_DOUBTFUL) * BUDGET
        if is_favoured or len(jpeg) <= allowance:
            picture = jpeg
        elif allowance > 0:
            picture = self._reduced_to(jpeg, allowance)
        else:
            picture = ""
        self._room -= len(picture)
        self._to_come -= 1
        return picture

    def _reduced_to(self, jpeg: str, length: float) -> str:
        """Return a picture of about this length. Trying twice would take twice as long."""
        picture = _scaled(jpeg, self._gain * math.sqrt(length / len(jpeg)))
        if picture:
            gain = self._gain * math.sqrt(length / len(picture))
            self._gain = min(max(gain, 1 / _MAX_GAIN), _MAX_GAIN)
        return picture


def _scaled(jpeg: str, scale: float) -> str:
    from PIL import Image

    try:
        with Image.open(io.BytesIO(base64.b64decode(jpeg))) as picture:
            side = max(_MIN_SIDE, round(scale * max(picture.size)))
            # With this gap, most of the reduction happens while decoding, which is faster.
            picture.thumbnail((side, side), Image.Resampling.BILINEAR, reducing_gap=1)
            file = io.BytesIO()
            picture.save(file, "JPEG", quality=_JPEG_QUALITY, optimize=True)
    except (OSError, ValueError):  # a damaged picture must not cost a batch its tables
        return ""
    return base64.b64encode(file.getvalue()).decode()
