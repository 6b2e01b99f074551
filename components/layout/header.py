"""The bar atop every page."""

from dash import html

from ...service.lessons.lesson import step_address
from ...service.links import EDITOR_PAGE
from ...service.service import Service
from ...service.vocabulary import Model
from .parts import Component, aria, button, data, link, toggle

_DOWNLOADS = {
    "simulate.csv": "All paths (CSV)",
    "summary.csv": "Mean and bands (CSV)",
    "theorems.tex": "Theorem table (LaTeX)",
    "script.py": "Script that repeats the run (Python)",
    "model.toml": "The model’s file (TOML)",
    "scenario.json": "Save the scenario (JSON)",
}


def header(service: Service, current: Model | None = None) -> Component:
    catalogue = service.catalogue
    models = [
        link(
            model.short_title,
            f"/{model.id}",
            className="apart" if model.id in catalogue.basics else None,
            **(aria(current="page") if model is current else {}),
        )
        for model in catalogue.listed
    ]
    parts = [link("EpiNoise", "/", className="brand"), html.Nav(models, **aria(label="Models"))]
    marks = data(has_editor="") if service.posted.are_allowed else {}
    return html.Header([*parts, _menus(service, current)] if current else parts, className="bar", **marks)


def _menus(service: Service, model: Model) -> Component:
    offered = [*model.lessons.values(), *(one for one in service.lessons.values() if one.id not in model.lessons)]
    lessons = [link(lesson.title, step_address(lesson, 1, model)) for lesson in offered]
    share = [button("Copy the link", "copy-link"), button("Copy the code to embed it", "copy-embed")]
    export = [
        *(html.Button(f"Figure ({kind.upper()})", type="button", **data(image=kind)) for kind in ("svg", "png")),
        *(html.Button(text, type="button", **data(download=route)) for route, text in _DOWNLOADS.items()),
        button("Open a saved scenario…", "open-file"),
    ]
    view = [toggle("Hide the result until revealed", "view_hide"), button("Dark or light", "theme")]
    menus = {"Lessons": lessons, "Share": share, "Export": export, "View": view}
    return html.Div(
        [
            *(html.Details([html.Summary(name), html.Div(items)], className="menu") for name, items in menus.items()),
            _edit_link() if service.posted.are_allowed else None,
            button("Present", "present", **aria(pressed="false")),
        ],
        className="menus",
    )


def _edit_link() -> Component:
    """`edit-link.js` adds the model and its values to the address."""
    words = ["Edit", html.Span(" this model", className="wide-only")]
    return link(words, EDITOR_PAGE, className="button", **data(slot="edit"), **aria(label="Edit this model"))
