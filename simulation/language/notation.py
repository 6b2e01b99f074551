"""Trees as mathematics: one line of Unicode for the panel, and LaTeX for the equations and for tables."""

import re
from collections.abc import Mapping

from .expressions import Apply, Name, Number, Tree, is_condition
from .latex_text import distinct_symbols, latex_symbol, on_paper, on_screen, printed_width
from .model import TIME, Condition, Definition, Relation
from .numerals import exact_text
from .picks import picked_values

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", strict=True))
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SUBSCRIPT_LETTERS = str.maketrans("aehijklmnoprstuvx", "ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ")
_SUPERSCRIPTS = str.maketrans("−0123456789abcdefghijklmnoprstuvwxyz", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ")
_EITHER, _BOTH, _COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(7)
_WIDEST_GROUP = 80  # points, of an exponent or of what is under a root
RELATIONS = {
    Relation.BELOW: "<",
    Relation.AT_MOST: "≤",
    Relation.EQUAL: "=",
    Relation.AT_LEAST: "≥",
    Relation.ABOVE: ">",
}


def default_symbol(name: str) -> str:
    """sigma1 is σ₁, and beta_h is βₕ. Unicode lacks some subscripts, so beta_w is β_w."""
    base, _, index = name.partition("_")
    if index.isalpha() and (base in GREEK or len(base) == 1):
        can_lower = len(index) <= 2 and all(ord(letter) in _SUBSCRIPT_LETTERS for letter in index)
        return GREEK.get(base, base) + (index.translate(_SUBSCRIPT_LETTERS) if can_lower else f"_{index}")
    match = re.fullmatch(r"(\D+?)_?([0-9]*)", name)
    return GREEK.get(match[1], match[1]) + match[2].translate(_SUBSCRIPTS) if match else name


class PlainText:
    minus, times, comma, equals = "−", "\u2009", ", ", "="
    arrow, at_rate = "→", " at the rate "
    circle, integral, among, just_after, dots = " ∘ ", "∫ ", "∈", "(t⁺)", "…"
    relations = RELATIONS

    def __init__(self, symbols: Mapping[str, str]) -> None:
        self.symbols = symbols

    def of(self, tree: Tree, at_least: int = _SUM) -> str:
        text, binding = self._bound(tree)
        return text if binding >= at_least else self.bracketed(text)

    def condition(self, condition: Condition) -> str:
        return self.of(condition.formula.written, _EITHER)

    def delayed(self, variable: str, lag: Tree) -> str:
        return self.of(Apply(f"{variable}()", (Apply("-", (Name(TIME), lag)),)))

    def counter(self, name: str, is_compensated: bool) -> str:
        """A jump's Poisson measure."""
        return f"{'Ñ' if is_compensated else 'N'}[{self.symbol(name)}]"

    def text(self, text: str) -> str:
        return text

    def set_of(self, members: str) -> str:
        return f"{{{members}}}"

    def matrix(self, rows: list[list[str]]) -> str:
        return f"[{'; '.join(map(self.comma.join, rows))}]"

    def apart(self, word: str) -> str:
        return self.word(word)

    def definition(self, definition: Definition) -> str:
        defined: Tree = Name(definition.name)
        if definition.arguments:
            defined = Apply(f"{definition.name}()", tuple(Name(argument) for argument in definition.arguments))
        return f"{self.of(defined)} {self.equals} {self.of(definition.body)}"

    def factor(self, tree: Tree) -> str:
        """In brackets, if it is a sum."""
        return self.of(tree, _PRODUCT)

    def symbol(self, name: str) -> str:
        return self.symbols.get(name) or default_symbol(name)

    def number(self, value: float) -> tuple[str, int]:
        """In a formula, 2e-05 would read as 2e minus 5."""
        mantissa, _, exponent = exact_text(value).partition("e")
        return self.scientific(mantissa, int(exponent)) if exponent else (mantissa, _ATOM)

    def scientific(self, mantissa: str, exponent: int) -> tuple[str, int]:
        power = "10" + str(exponent).replace("-", "−").translate(_SUPERSCRIPTS)
        return (power, _POWER) if mantissa == "1" else (f"{mantissa}×{power}", _PRODUCT)

    def name(self, name: str) -> tuple[str, int]:
        return self.symbol(name), _ATOM

    def bracketed(self, text: str) -> str:
        return f"({text})"

    def fraction(self, top: Tree, bottom: Tree) -> str:
        return f"{self.of(top, _PRODUCT)}/{self.of(bottom, _POWER)}"

    def power(self, base: str, exponent: Tree) -> str:
        """What Unicode cannot raise stands after a ^, as one letter or number or in brackets. The page raises it."""
        text = self.of(exponent)
        if ord(base[-1]) in _SUPERSCRIPTS.values():
            base = self.bracketed(base)
        if re.fullmatch(r"−?([0-9]+|[a-pr-z])", text):
            return base + text.translate(_SUPERSCRIPTS)
        return f"{base}^{text if re.fullmatch(r'[0-9.]+|.', text) else self.bracketed(text)}"

    def call(self, name: str, arguments: list[str]) -> str:
        if name == "abs":
            return f"|{arguments[0]}|"
        if name == "floor":
            return f"⌊{arguments[0]}⌋"
        if name == "expected" and name not in self.symbols:
            return f"E[{arguments[0]}]"
        return {"sqrt": "√", "log": "ln"}.get(name, self.symbol(name)) + self.bracketed(self.comma.join(arguments))

    def choice(self, condition: str, then: str, otherwise: str) -> str:
        return f"({then} if {condition}, else {otherwise})"

    def word(self, word: str) -> str:
        return f" {word} "

    def _bound(self, tree: Tree) -> tuple[str, int]:
        """The text, and how tightly it binds."""
        match tree:
            case Number(value):
                return self.number(value)
            case Name(name):
                return self.name(name)
            case Apply("+", (left, right)):
                return f"{self.of(left)} + {self.of(right, _PRODUCT if negated(right) else _SUM)}", _SUM
            case Apply("-", (left, right)):
                return f"{self.of(left)} {self.minus} {self.of(right, _PRODUCT)}", _SUM
            case Apply("*" | "/" | "negative") if positive := negated(tree):
                return self.minus + self.of(positive, _PRODUCT), _SUM
            case Apply("*", (left, right)):
                first, second = self.of(left, _PRODUCT), self.of(right, _PRODUCT)
                needs_dot = second[0].isdigit() or _ends_in_division(left)
                return first + (self.dot() if needs_dot else self.times) + second, _PRODUCT
            case Apply("/", (top, bottom)):
                return self.fraction(top, bottom), _PRODUCT
            case Apply("^", (base, exponent)):
                return self.power(self.of(base, _ATOM), exponent), _POWER
            case Apply("and" | "or" as word, parts):
                text = self.word(word).join(self.of(part, _COMPARISON) for part in parts)
                return text, _BOTH if word == "and" else _EITHER
            case Apply(relation, (left, right)) if relation in self.relations:
                return f"{self.of(left)} {self.relations[Relation(relation)]} {self.of(right)}", _COMPARISON
            case Apply("if()") if picked := picked_values(tree):
                return self.call(picked[0], [self.of(value) for value in picked[1]]), _ATOM
            case Apply("if()", (condition, then, otherwise)) if is_condition(condition):
                return self.choice(self.of(condition, _EITHER), self.of(then), self.of(otherwise)), _ATOM
        return self.call(tree.operation.removesuffix("()"), [self.of(argument) for argument in tree.arguments]), _ATOM

    def dot(self) -> str:
        return " · "


class Latex(PlainText):
    """For MathJax, on a line of its own. An equation or a definition is one row of an `aligned` block."""

    minus, times, comma, equals = "-", r"\,", r",\ ", "&="
    arrow, at_rate = r"\to", r"&\quad\mathrm{at\ the\ rate}\quad "
    circle, integral, among, just_after, dots = r" \circ ", r"\int ", r"&\in", "(t^+)", r"\dots"
    relations = RELATIONS | {Relation.AT_MOST: r"\le", Relation.AT_LEAST: r"\ge"}
    fallback = staticmethod(on_screen)

    def __init__(self, symbols: Mapping[str, str]) -> None:
        super().__init__(symbols)
        self._typeset = distinct_symbols(symbols.values(), self.fallback)

    def symbol(self, name: str) -> str:
        symbol = super().symbol(name)
        return self._typeset.get(symbol) or latex_symbol(symbol, self.fallback)

    def scientific(self, mantissa: str, exponent: int) -> tuple[str, int]:
        power = f"10^{{{exponent}}}"
        return (power, _POWER) if mantissa == "1" else (rf"{mantissa} \times {power}", _PRODUCT)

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
        if name == "expected" and name not in self.symbols:
            return rf"\mathrm{{E}}{{\left[{arguments[0]}\right]}}"
        return rf"{self.symbol(name)}{{{self.bracketed(self.comma.join(arguments))}}}"

    def choice(self, condition: str, then: str, otherwise: str) -> str:
        rows = rf"{then} & \mathrm{{if}}\ {condition} \\ {otherwise} & \mathrm{{otherwise}}"
        return rf"\left\{{\begin{{array}}{{ll}}{rows}\end{{array}}\right\}}"

    def word(self, word: str) -> str:
        return r"\ \mathrm{" + word.replace(" ", r"\ ") + r"}\ "

    def counter(self, name: str, is_compensated: bool) -> str:
        return (r"\tilde{N}" if is_compensated else "N") + f"_{{{self.symbol(name)}}}"

    def text(self, text: str) -> str:
        return r"\ ".join(latex_symbol(word, self.fallback) for word in text.split())

    def set_of(self, members: str) -> str:
        return rf"\{{{members}\}}"

    def matrix(self, rows: list[list[str]]) -> str:
        cells = r" \\ ".join(map(" & ".join, rows))
        return rf"\left(\begin{{array}}{{{'c' * len(rows)}}}{cells}\end{{array}}\right)"

    def apart(self, word: str) -> str:
        return r"\quad" + self.word(word)

    def dot(self) -> str:
        return r" \cdot "


class InlineLatex(Latex):
    """For pdflatex, within a paragraph. No wide part is in a group, so a line can break in it."""

    fallback, equals, at_rate = staticmethod(on_paper), "=", r"\ \mathrm{at\ the\ rate}\ "
    among = r"\in"
    bracketed, fraction, matrix = PlainText.bracketed, PlainText.fraction, PlainText.matrix

    def name(self, name: str) -> tuple[str, int]:
        """A symbol such as 1/τ needs brackets as a divisor."""
        is_compound = re.search(r".[-−+±/×·⋅ ].", self.symbols.get(name, ""))
        return self.symbol(name), _SUM if is_compound else _ATOM

    def power(self, base: str, exponent: Tree) -> str:
        if "^" in base and base.endswith("}"):
            base = self.bracketed(base)
        above = self.of(exponent)
        if printed_width(above) <= _WIDEST_GROUP:
            return f"{base}^{{{above}}}"
        return rf"{base}\mbox{{\^{{}}}}{self.bracketed(above)}"

    def call(self, name: str, arguments: list[str]) -> str:
        inside = self.comma.join(arguments)
        if name == "sqrt":
            return rf"\sqrt{{{inside}}}" if printed_width(inside) <= _WIDEST_GROUP else rf"\surd ({inside})"
        if name == "abs" and "|" not in inside:
            return rf"\mathopen{{|}}{inside}\mathclose{{|}}"
        if name == "floor":
            return rf"\lfloor {inside}\rfloor "
        if name == "expected" and name not in self.symbols:
            return rf"\mathrm{{E}}[{inside}]"
        return self.symbol(name) + self.bracketed(inside)

    def choice(self, condition: str, then: str, otherwise: str) -> str:
        return self.bracketed(f"{then}{self.word('if')}{condition},{self.word('else')}{otherwise}")


def negated(tree: Tree) -> Tree | None:
    """For a product that starts with a minus sign, the same product without it."""
    match tree:
        case Apply("negative", (operand,)):
            return operand
        case Apply("*" | "/" as operation, (left, right)) if positive := negated(left):
            return Apply(operation, (positive, right))
    return None


def _ends_in_division(tree: Tree) -> bool:
    match tree:
        case Apply("*", (_, right)):
            return _ends_in_division(right)
    return isinstance(tree, Apply) and tree.operation == "/"
