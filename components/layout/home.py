"""The home page."""

from typing import Any

from dash import get_relative_path, html

from ...service.service import Service
from ...service.vocabulary import Model
from ..views.picture import HEIGHT, WIDTH
from .header import header
from .parts import Component, link

_ABOUT = (
    "EpiNoise lets you explore stochastic epidemic models from the literature, one page for each paper. "
    "Move a slider, and see three things side by side: the theorem as printed, the sharp threshold, "
    "and what the simulation shows."
)


def layout(service: Service, /, **_: Any) -> Component:
    models = service.catalogue.models.values()
    starts = [
        link(
            f"Start here: {model.start_here.text} →", f"/{model.id}?preset={model.start_here.preset}", className="start"
        )
        for model in models
        if model.start_here
    ]
    lessons = [html.Li(link(lesson.title, lesson.link(1))) for lesson in service.lessons.values()]
    broken = [html.Pre(str(error), className="broken") for error in service.catalogue.broken]
    content = [
        html.H1("When does noise change an epidemic's fate?"),
        html.P(_ABOUT, className="about"),
        *starts[:1],
        html.Div([_card(model) for model in models], className="cards"),
        *([html.H2("Model files that did not load"), *broken] if broken else []),
        html.H2("Short lessons"),
        html.Ol(lessons, className="lessons"),
    ]
    return html.Div([header(service), html.Main(content, className="home")])


def not_found(service: Service, /, **_: Any) -> Component:
    content = [html.H1("There is no page at this address"), html.P(link("See the models that are here", "/"))]
    return html.Div([header(service), html.Main(content, className="home")])


def _card(model: Model) -> Component:
    address = get_relative_path(f"/page/{model.id}/picture.svg")
    picture = html.Img(src=address, alt="", width=WIDTH, height=HEIGHT)
    words = html.Div([html.H2(model.title), html.P(model.about), html.P(model.citation, className="citation")])
    return link([words, picture], f"/{model.id}", className="card")
