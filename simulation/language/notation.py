"""Trees as mathematics: one line of Unicode for the panel, and LaTeX for the equations."""

import re
import unicodedata
from collections.abc import Mapping

from .expressions import Apply, Name, Number, Tree, is_condition
from .model import Condition, Definition, Relation, Variable
from .numerals import exact_text

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", strict=True))
_GREEK_COMMANDS = {letter: f"\\{name} " for name, letter in GREEK.items()}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_EITHER, _BOTH, _COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(7)
RELATIONS = {
    Relation.BELOW: "<",
    Relation.AT_MOST: "≤",
    Relation.EQUAL: "=",
    Relation.AT_LEAST: "≥",
    Relation.ABOVE: ">",
}


def default_symbol(name: str) -> str:
    """sigma1 is σ₁."""
    match = re.fullmatch(r"(\D+?)_?([0-9]*)", name)
    return GREEK.get(match[1], match[1]) + match[2].translate(_SUBSCRIPTS) if match else name


class PlainText:
    minus, times, comma = "−", "\u2009", ", "
    relations = RELATIONS

    def __init__(self, symbols: Mapping[str, str]) -> None:
        self.symbols = symbols

    def of(self, tree: Tree, at_least: int = _SUM) -> str:
        text, binding = self._bound(tree)
        return text if binding >= at_least else self.bracketed(text)

    def condition(self, condition: Condition) -> str:
        return self.of(condition.formula.written, _EITHER)

    def symbol(self, name: str) -> str:
        return self.symbols.get(name) or default_symbol(name)

    def bracketed(self, text: str) -> str:
        return f"({text})"

    def fraction(self, top: Tree, bottom: Tree) -> str:
        return f"{self.of(top, _PRODUCT)}/{self.of(bottom, _POWER)}"

    def power(self, base: str, exponent: Tree) -> str:
        text = self.of(exponent, _ATOM)
        return base + (text.translate(_SUPERSCRIPTS) if text.isdecimal() else f"^{text}")

    def call(self, name: str, arguments: list[str]) -> str:
        if name == "abs":
            return f"|{arguments[0]}|"
        if name == "floor":
            return f"⌊{arguments[0]}⌋"
        return ("√" if name == "sqrt" else self.symbol(name)) + self.bracketed(self.comma.join(arguments))

    def choice(self, condition: str, then: str, otherwise: str) -> str:
        return f"({then} if {condition}, else {otherwise})"

    def word(self, word: str) -> str:
        return f" {word} "

    def _bound(self, tree: Tree) -> tuple[str, int]:
        """The text, and how tightly it binds."""
        match tree:
            case Number(value):
                return exact_text(value), _ATOM
            case Name(name):
                return self.symbol(name), _ATOM
            case Apply("+", (left, right)):
                return f"{self.of(left)} + {self.of(right, _PRODUCT if _negated(right) else _SUM)}", _SUM
            case Apply("-", (left, right)):
                return f"{self.of(left)} {self.minus} {self.of(right, _PRODUCT)}", _SUM
            case Apply("*" | "/" | "negative") if positive := _negated(tree):
                return self.minus + self.of(positive, _PRODUCT), _SUM
            case Apply("*", (left, right)):
                first, second = self.of(left, _PRODUCT), self.of(right, _PRODUCT)
                after_division = isinstance(left, Apply) and left.operation == "/"
                return first + (self.dot() if second[0].isdigit() or after_division else self.times) + second, _PRODUCT
            case Apply("/", (top, bottom)):
                return self.fraction(top, bottom), _PRODUCT
            case Apply("^", (base, exponent)):
                return self.power(self.of(base, _ATOM), exponent), _POWER
            case Apply("and" | "or" as word, parts):
                text = self.word(word).join(self.of(part, _COMPARISON) for part in parts)
                return text, _BOTH if word == "and" else _EITHER
            case Apply(relation, (left, right)) if relation in self.relations:
                return f"{self.of(left)} {self.relations[Relation(relation)]} {self.of(right)}", _COMPARISON
            case Apply("if()", (condition, then, otherwise)) if is_condition(condition):
                return self.choice(self.of(condition, _EITHER), self.of(then), self.of(otherwise)), _ATOM
        return self.call(tree.operation.removesuffix("()"), [self.of(argument) for argument in tree.arguments]), _ATOM

    def dot(self) -> str:
        return " · "


class Latex(PlainText):
    minus, times, comma = "-", r"\,", r",\ "
    relations = RELATIONS | {Relation.AT_MOST: r"\le", Relation.AT_LEAST: r"\ge"}

    def equation(self, variable: Variable) -> str:
        """One row of an `aligned` block."""
        text = rf"d{self.symbol(variable.name)} &= {self.of(variable.drift.written, _PRODUCT)}\,dt"
        for motion, formula in variable.noise.items():
            positive = _negated(formula.written)
            size = self.of(positive or formula.written, _PRODUCT)
            text += rf" {'-' if positive else '+'} {size}\,d{self.symbol(motion)}"
        return text

    def definition(self, definition: Definition) -> str:
        """One row of an `aligned` block."""
        defined: Tree = Name(definition.name)
        if definition.arguments:
            defined = Apply(f"{definition.name}()", tuple(Name(argument) for argument in definition.arguments))
        return f"{self.of(defined)} &= {self.of(definition.body)}"

    def symbol(self, name: str) -> str:
        return latex_symbol(super().symbol(name))

    def bracketed(self, text: str) -> str:
        return rf"\left({text}\right)"

    def fraction(self, top: Tree, bottom: Tree) -> str:
        return rf"\frac{{{self.of(top)}}}{{{self.of(bottom)}}}"

    def power(self, base: str, exponent: Tree) -> str:
        return f"{{{base}}}^{{{self.of(exponent)}}}" if "^" in base else f"{base}^{{{self.of(exponent)}}}"

    def call(self, name: str, arguments: list[str]) -> str:
        if name == "sqrt":
            return rf"\sqrt{{{arguments[0]}}}"
        if name == "abs":
            return rf"\left|{arguments[0]}\right|"
        if name == "floor":
            return rf"\left\lfloor {arguments[0]}\right\rfloor "
        return rf"{self.symbol(name)}{{{self.bracketed(self.comma.join(arguments))}}}"

    def choice(self, condition: str, then: str, otherwise: str) -> str:
        rows = rf"{then} & \mathrm{{if}}\ {condition} \\ {otherwise} & \mathrm{{otherwise}}"
        return rf"\left\{{\begin{{array}}{{ll}}{rows}\end{{array}}\right\}}"

    def word(self, word: str) -> str:
        return rf"\ \mathrm{{{word}}}\ "

    def dot(self) -> str:
        return r" \cdot "


def _negated(tree: Tree) -> Tree | None:
    """For a product that starts with a minus sign, the same product without it."""
    match tree:
        case Apply("negative", (operand,)):
            return operand
        case Apply("*" | "/" as operation, (left, right)) if positive := _negated(left):
            return Apply(operation, (positive, right))
    return None


def latex_symbol(symbol: str) -> str:
    """Only letters, digits and a few marks pass, so a symbol cannot carry a command."""
    parts = {"": "", "<sub>": "", "<super>": ""}
    for character in symbol:
        tag = unicodedata.decomposition(character).partition(" ")[0]
        plain = unicodedata.normalize("NFKC", character)
        if character == "\u0303":
            parts[""] = rf"\tilde{{{parts['']}}}"
        elif character in "*⋆":
            parts["<super>"] += "*" if character == "*" else r"\star "
        elif "SANS-SERIF" in unicodedata.name(character, ""):
            parts[""] += rf"\mathsf{{{plain}}}"
        elif plain.isalnum() or plain in "()',":
            parts[tag if tag in parts else ""] += _GREEK_COMMANDS.get(plain, plain)
        else:
            parts[""] += r"\_" if character == "_" else r"\ "
    base, below, above = parts[""], parts["<sub>"], parts["<super>"]
    if re.match(r"[A-Za-z]{2}", base):
        base = rf"\mathrm{{{base}}}"
    return base + (f"_{{{below}}}" if below else "") + (f"^{{{above}}}" if above else "")
