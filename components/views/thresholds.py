"""What a mark on a slider or a line on the map is called."""

from ...service.vocabulary import NEXT_GENERATION, Model, exact_text


def threshold_text(model: Model, name: str, is_own: bool = False) -> str:
    """`is_own` is for a formula of the file that stands beside the derived value, mostly with the same symbol."""
    if name == NEXT_GENERATION:
        return f"{model.symbols['R0']} = 1"
    return "the file's " * is_own + f"{model.symbols[name]} = {exact_text(model.thresholds[name])}"
