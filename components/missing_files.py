"""A 404 for a script or style that this replica lacks, as it can during an upgrade.

Dash would answer with its page, an error, or another version of the file, and a browser would keep that for a year.
"""

import re
import sys

from dash.exceptions import DependencyException
from flask import Flask, abort, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import NotFound

_ASSET_ENDPOINTS = ("_dash_assets.static", "our_script", "plotly_script", "ace_script")
# After the m comes the time of installation, in which replicas of one version differ.
_FINGERPRINT = re.compile(r"\.v([\w-]+)m[0-9a-fA-F]+\.")


def refuse_missing_files(server: Flask) -> None:
    @server.before_request
    def check_address() -> None:
        if request.routing_exception:  # a 405 stays one
            return
        if request.path.startswith("/assets/") and request.endpoint not in _ASSET_ENDPOINTS:
            abort(404)
        if request.path.startswith("/_dash-component-suites/") and not _is_of_our_dash(request.view_args or {}):
            abort(404)

    @server.errorhandler(DependencyException)
    def unknown_script(error: DependencyException) -> ResponseReturnValue:
        return server.handle_http_exception(NotFound())


def _is_of_our_dash(address: dict[str, str]) -> bool:
    if "package_name" not in address:
        return False
    package, path = address["package_name"], address["fingerprinted_path"]
    fingerprint = _FINGERPRINT.search(path)
    # Parts of Dash, such as dash.dcc, have versions of their own.
    owner = sys.modules.get(f"{package}.{path.partition('/')[0]}") or sys.modules.get(package)
    return not fingerprint or fingerprint[1] == re.sub(r"[^\w-]", "_", str(getattr(owner, "__version__", "")))
