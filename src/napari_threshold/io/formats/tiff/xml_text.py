"""XML that comes from a file."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ...errors import UnreadableError


def parse_xml(text: str) -> Element | None:
    """Return the root of a document, or None if it is malformed."""
    # Entities can make gigabytes of a few lines, and no microscope writes them.
    if "<!ENTITY" in text:
        raise UnreadableError("its XML defines entities, which are not allowed. Export it again.")
    try:
        return ElementTree.fromstring(text)
    except (ElementTree.ParseError, ValueError):
        return None
