"""What stands at an address that has no model, or none yet."""

from dash import html

from ...service.service import Service
from .header import header
from .parts import Component, link


def not_found(service: Service, model_id: str) -> Component:
    if error := service.catalogue.error_of(model_id):
        advice = html.P("Reload this page once that is mended.")
        return _page(service, "This model’s file did not load", html.Pre(str(error), className="broken"), advice)
    return _page(service, "There is no page at this address")


def no_editor(service: Service) -> Component:
    return _page(service, "This server has no editor", html.P("Its admin has turned it off (EPINOISE_EDITOR)."))


def not_yet(service: Service, model_id: str) -> Component:
    is_new = service.catalogue.is_being_prepared(model_id)
    heading = "This model is being prepared" if is_new else "The server is busy"
    return _page(service, heading, html.P("The page opens by itself in a moment.", id="waiting"))


def _page(service: Service, heading: str, *content: Component) -> Component:
    parts = [html.H1(heading), *content, html.P(link("See the models that are here", "/"))]
    return html.Div([header(service), html.Main(parts, className="home")])
