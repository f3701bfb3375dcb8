"""The numbers in Auto's recipes."""


def tidy(value: float) -> float:
    """Round to two digits, which a person can read and which tiny changes do not move."""
    return float(f"{value:.2g}")
