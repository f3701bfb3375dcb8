"""Rewrite the list in docs/methods.md from the methods' declarations."""

from pathlib import Path

from napari_threshold.methods.declaration import METHODS

PAGE = Path(__file__).parents[1] / "docs" / "methods.md"
MARK = "<!-- Written by scripts/method_table.py from here on. -->\n"


def listing():
    """Return a table for each group of methods."""
    lines = []
    for group in dict.fromkeys(method.group for method in METHODS.values()):
        methods = [method for method in METHODS.values() if method.group == group]
        lines += ["", f"### {group}", ""]
        if group == "Fiji":
            names = ", ".join(f"`{method.name}`" for method in methods)
            lines.append(f"{names}. No parameters. {methods[0].citation}.")
            continue
        lines += ["| Name | Use it for | Parameters | Source |", "|---|---|---|---|"]
        for method in methods:
            parameters = "<br>".join(f"`{p.summary}`: {p.help}" for p in method.parameters)
            lines.append(
                f"| `{method.name}` | {method.advice} | {parameters} | {method.citation} |"
            )
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text("utf-8").split(MARK)[0] + MARK + listing(), "utf-8")
