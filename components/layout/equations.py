"""The Equations tab: the model typeset from its file, its quantities and its equilibria."""

from dash import html

from ...simulation.language.expressions import Apply, Name
from ...simulation.language.model import Definition, Model
from ...simulation.language.notation import Latex, PlainText
from ...simulation.system.symbolic import equations_of
from .parts import Component, data, formula, note, slot, table


def equations_latex(model: Model) -> str:
    latex = Latex(model.symbols)

    def defined(definition: Definition) -> str:
        call = Apply(f"{definition.name}()", tuple(map(Name, definition.arguments)))
        return f"{latex.of(call if definition.arguments else Name(definition.name))} &= {latex.of(definition.body)}"

    rows = [*map(latex.equation, model.variables.values()), *map(defined, model.definitions.values())]
    return "$$\n\\begin{aligned}" + r" \\[4pt] ".join(rows) + "\\end{aligned}\n$$"


def equations_tab(model: Model) -> list[Component]:
    notation = PlainText(model.symbols)
    quantities = [
        [
            formula(f"{model.symbols[name]} = {notation.of(quantity.formula.written)}"),
            html.Span(className="value", **data(quantity=name)),
            quantity.label,
        ]
        for name, quantity in model.quantities.items()
    ]
    motions = {0: "There is no noise.", 1: "These are Itô equations, and one Brownian motion drives them all."}
    search = (
        "These come from a numerical search, which may have missed some. Declare [equilibria] in the file to be sure."
    )
    if equations_of(model).depends_on_time:
        search = "The equations depend on time, so no equilibria are searched for."
    return [
        # MathJax is large and slow, so a script puts the formula in when the tab first opens.
        html.Div(
            id="equations", className="typeset", tabIndex=0, disable_n_clicks=True, **data(latex=equations_latex(model))
        ),
        html.P(
            motions.get(len(model.motions), "These are Itô equations, with independent Brownian motions."),
            className="hint",
        ),
        *(note(model, content) for content in model.notes),
        *([html.H2("Quantities"), table(["Definition", "Value", "Meaning"], quantities)] if quantities else []),
        html.H2(f"Equilibria without noise, as ({', '.join(model.symbols[name] for name in model.variables)})"),
        slot("equilibria", html.Ul),
        *([] if model.equilibria else [html.P(search, className="hint")]),
        html.H2("How this scheme steps"),
        html.Ul([html.Li([formula(model.symbols[name]), ": ", slot("step")]) for name in model.variables]),
    ]
