"""What the leading sentence says of an epidemic among individuals."""

from ...language.model import START_PREFIX
from ...language.numerals import share_text
from ...system.methods import Undefined
from ..constants import Constants
from .branching import minor_outbreak_chance
from .extinction import has_imports, is_sure_to_end


def phrases_on_individuals(constants: Constants, outbreak_can_last: bool | Undefined | None) -> list[str]:
    """Of a system with events and infected."""
    if has_imports(constants):
        return ["cases can arise while nobody is infected"]
    if not any(constants.number(START_PREFIX + name) for name in constants.system.infected):
        return ["nobody is infected at the start"]
    phrases, chance = [], minor_outbreak_chance(constants)
    if chance == 1 and outbreak_can_last:
        large = "was not checked" if isinstance(outbreak_can_last, Undefined) else "can last for long"
        phrases.append(f"in a large population, a small outbreak stays minor, but a large one {large}")
    elif chance == 1:
        phrases.append("in a large population, every outbreak stays minor")
    elif isinstance(chance, float):
        phrases.append(f"in a large population, {share_text(chance)} of outbreaks from this start stay minor")
    if chance != 1 and is_sure_to_end(constants):
        phrases.append("every epidemic dies out in the end")
    return phrases
