"""Rewrite the list in docs/methods.md from the methods' declarations."""

from pathlib import Path

from napari_threshold.methods.declaration import METHODS, Method

PAGE = Path(__file__).parents[1] / "docs" / "methods.md"
MARK = "<!-- Written by scripts/method_table.py from here on. -->\n"


def listing() -> str:
    """Return a section for each group of methods."""
    groups: dict[str, list[Method]] = {}
    for method in METHODS.values():
        groups.setdefault(method.group, []).append(method)

    lines = []
    for group, methods in groups.items():
        lines += ["", f"### {group}", ""]
        one_source = len({method.citation for method in methods}) == 1
        any_parameters = any(method.parameters for method in methods)
        if one_source and not any_parameters:  # a table would only repeat itself
            names = ", ".join(f"`{method.name}`" for method in methods)
            lines.append(f"{names}. No parameters. {methods[0].citation}.")
        else:
            lines += table(methods)
    return "\n".join(lines) + "\n"


def table(methods: list[Method]) -> list[str]:
    """Return the lines of a table with a row for each method."""
    lines = ["| Name | Use it for | Parameters | Also known as | Source |", "|---|---|---|---|---|"]
    for method in methods:
        parameters = [f"`{parameter.summary}`: {parameter.help}" for parameter in method.parameters]
        cells = [
            f"`{method.name}`",
            method.advice,
            "<br>".join(parameters),
            ", ".join(method.also_known_as),
            method.citation,
        ]
        lines.append(f"| {' | '.join(cells)} |")
    return lines


if __name__ == "__main__":
    introduction, _ = PAGE.read_text("utf-8").split(MARK)
    PAGE.write_text(introduction + MARK + listing(), "utf-8")
