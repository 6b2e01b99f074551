"""The Equations view: the model typeset from its file, its quantities and its equilibria."""

from dash import html

from ...service.vocabulary import Latex, Model, PlainText, how_to_read, lines_of
from .parts import Component, data, formula, note, prose, slot, table


def equations_latex(model: Model) -> str:
    latex = Latex(model.symbols)
    rows = [*lines_of(model, latex), *map(latex.definition, model.definitions.values())]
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
    has_invasion_rate = model.disease.infected and not model.individuals
    return [
        # MathJax is large and slow, so a script puts the formula in when the tab first opens.
        html.Div(
            id="equations", className="typeset", tabIndex=0, disable_n_clicks=True, **data(latex=equations_latex(model))
        ),
        html.P(prose(" ".join(how_to_read(model))), className="hint"),
        *(note(model, content) for content in model.notes),
        *([html.H2("Quantities"), table(["Definition", "Value", "Meaning"], quantities)] if quantities else []),
        slot("why-undefined", html.Div),
        *([html.H2("The invasion rate"), slot("derivation", html.Ol)] if has_invasion_rate else []),
        slot("matrices", html.Div),
        html.H2("The long-run distribution"),
        slot("law-tables", html.Div, children=html.P("Solving…", className="hint")),
        html.H2("Structure, at these values"),
        slot("structure", html.Dl, className="structure"),
        html.H2(f"Equilibria without noise, as ({', '.join(model.symbols[name] for name in model.variables)})"),
        slot("equilibria", html.Ul),
        slot("about-equilibria", html.P, className="hint"),
        html.H2("How the simulation takes a step"),
        html.Ul([html.Li([formula(model.symbols[name]), ": ", slot("step")]) for name in model.variables]),
        slot("about-totals", html.P, className="hint"),
    ]
