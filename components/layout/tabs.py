"""The tabs in the middle of the page."""

from dash import html

from ...service.scenarios.scenario import Scenario
from ...service.service import Service
from .controls import slider, text_box
from .equations import equations_tab
from .evidence import evidence_tab
from .parts import Component, aria, button, data, select, slot, toggle


def tabs(service: Service, scenario: Scenario) -> list[Component]:
    model = scenario.model
    inputs = {name: f"{model.symbols[name]}  {parameter.label}" for name, parameter in model.inputs.items()}
    variables = {name: f"{model.symbols[name]}  {variable.label}" for name, variable in model.variables.items()}
    outcomes = {"": "nothing", "extinct": "share extinct", "mean": "time average"}
    theorems = {id_: theorem.label for id_, theorem in model.theorems.items() if theorem.claims}
    outcomes |= {"verdict": "verdicts"} if theorems else {}
    fit = toggle("Fit the long run", "view_fit")
    plane = [select("Across", "view_x", variables), select("Up", "view_y", variables)]
    time = [*_time_controls("Histogram at ", "view_time"), toggle("Log axis", "view_log"), fit]
    outbreak = [
        slot("outbreak-lead", html.P, className="finding-lead"),
        _plot("outbreak", "The distributions of final size, peak, duration and time of the peak"),
        _toolbar(
            [
                slot("outbreak-caption", className="hint"),
                *([text_box("view_minor", "Minor below")] if model.individuals else []),
            ]
        ),
    ]
    content = {
        "paths": [_plot("paths", "Sample paths over time, and their histograms"), _toolbar(time)],
        "phase": [
            _plot("phase", "Phase plane"),
            _toolbar([*(plane if len(variables) > 1 else []), fit, _hint("A click or a tap sets the start.")]),
        ],
        "map": [
            _plot("map", "Where each theorem's hypotheses hold"),
            slot("map-caption", html.P, className="hint"),
            _toolbar(
                [
                    select("Across", "map_x", inputs),
                    select("Up", "map_y", inputs),
                    select("Simulate", "map_outcome", outcomes),
                    select("of", "map_variable", variables),
                    select("on", "map_theorem", {"": "all theorems"} | theorems),
                    button("Cancel", "cancel-outcome", hidden=True),
                ]
            ),
        ],
        "sweep": [
            _plot("sweep", "Equilibria and the simulated long-run band along one parameter"),
            _toolbar([select("Parameter", "view_sweep", inputs), slot("sweep-caption", className="hint")]),
        ],
        **({"outbreak": outbreak} if model.disease.infected else {}),
        "evidence": evidence_tab(service, model),
        "diagram": [
            _plot("diagram", "Compartment diagram"),
            slot("diagram-caption", html.P, className="hint"),
            _toolbar(_time_controls("Rates at ", "view_time_of_diagram")),
        ],
        "equations": equations_tab(model),
    }
    buttons = [
        html.Button(name.title(), type="button", role="tab", id=f"tab-{name}", disable_n_clicks=True, **data(tab=name))
        for name in content
    ]
    panels = [
        html.Div(
            parts,
            role="tabpanel",
            tabIndex=0,
            hidden=name != scenario.view.tab,
            **data(panel=name),
            **aria(labelledby=f"tab-{name}"),
        )
        for name, parts in content.items()
    ]
    pin = [slot("pin", children="Pin"), slot("pin-purpose", children=" to compare")]
    strip = [html.Div(buttons, role="tablist", **aria(label="Views")), button(pin, "pin")]
    approximation = button("Use the approximation", "approximate", hidden=True) if model.individuals else None
    overlays = [
        html.Progress(max="1", hidden=True, **aria(label="Progress")),
        html.P("Computing…", className="waiting-mark"),
        html.P([slot("stale", role="status"), approximation], className="stale-mark"),
        html.Div(button("Reveal the result", "reveal"), className="curtain"),
    ]
    return [html.Div(strip, className="strip"), html.Div([*panels, *overlays], className="stage")]


def _time_controls(words: str, slider_name: str) -> list[Component]:
    return [
        button("Play", "play"),
        html.Span([words, slot("time")], className="time"),
        html.Div(slider(slider_name, 0, 1, 0.004, 1), className="track", **data(slider=slider_name)),
        toggle("Long run", "view_time", "long-run"),
    ]


def _plot(name: str, label: str) -> Component:
    return slot(name, html.Div, className="plot", role="img", **aria(label=label))


def _toolbar(parts: list[Component]) -> Component:
    return html.Div(parts, className="toolbar")


def _hint(text: str) -> Component:
    return html.Span(text, className="hint")
