"""The list of what Auto can find, as both docks show it."""

from ...recipe.kind import KIND_EXAMPLES, KIND_TITLES, KINDS, Kind

KIND_OPTIONS: tuple[tuple[str, Kind | None], ...] = (
    ("any kind", None),
    *((KIND_TITLES[kind], kind) for kind in KINDS),
)
KINDS_TIP = "\n".join(
    [
        "What Auto is to find. Left at the first entry, it works that out.",
        *(f"{KIND_TITLES[kind].capitalize()}: {KIND_EXAMPLES[kind]}" for kind in KINDS),
    ]
)
