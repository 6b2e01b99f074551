"""Repeats its answer for a script or a style sheet. A first visit asks for a hundred, and a class comes all at once."""

from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.test import run_wsgi_app

FILES = "/assets/", "/_dash-component-suites/"
_MOST_ANSWERS = 1000  # made-up addresses can lead to one file, but their answers share its compressed bytes
# The last comes with a forced reload, which must show a style sheet that has just been edited.
_ASKS_FOR_MORE = "HTTP_RANGE", "HTTP_IF_NONE_MATCH", "HTTP_IF_MODIFIED_SINCE", "HTTP_IF_MATCH", "HTTP_CACHE_CONTROL"


def keeping_files(application: WSGIApplication) -> WSGIApplication:
    answers: dict[str, tuple[str, list[tuple[str, str]], list[bytes]]] = {}

    def call(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if not _is_a_browsers_first_request(environ):
            return application(environ, start_response)
        if not (answer := answers.get(path := environ["PATH_INFO"])):
            body, status, headers = run_wsgi_app(application, environ, buffered=True)
            headers.remove("Date")
            answer = status, headers.to_wsgi_list(), list(body)
            if status.startswith("200") and len(answers) < _MOST_ANSWERS:
                answers[path] = answer
        start_response(answer[0], answer[1].copy())
        return answer[2]

    return call


def _is_a_browsers_first_request(environ: WSGIEnvironment) -> bool:
    """For a file."""
    is_a_file = environ["REQUEST_METHOD"] == "GET" and environ.get("PATH_INFO", "").startswith(FILES)
    takes_gzip = environ.get("HTTP_ACCEPT_ENCODING", "").partition(",")[0] == "gzip"
    return is_a_file and takes_gzip and not any(name in environ for name in _ASKS_FOR_MORE)
