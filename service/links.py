"""The address of a model's page. For a model that was posted, the address holds the model's whole text.

`assets/core/packing.js` reads that form, and writes it too. It is public, and can never change.
"""

import base64
import hashlib
import zlib
from functools import lru_cache

from ..simulation.language.model import Model

SHARED_PAGE, EDITOR_PAGE = "/models/shared", "/models/new"
_POSTED = "posted~"  # no file's id can have a ~


def posted_id(own_id: str, text: str) -> str:
    return f"{_POSTED}{own_id}~{hashlib.sha256(text.encode()).hexdigest()[:32]}"


def is_posted(model_id: str) -> bool:
    return model_id.startswith(_POSTED)


def own_id(model: Model) -> str:
    """The one that its file gives it, if it was posted."""
    return model.id.split("~")[1] if is_posted(model.id) else model.id


def page_address(model: Model, query: str = "") -> str:
    """From the site's root."""
    return shared_address(model.source, query) if is_posted(model.id) else _with_query(f"/{model.id}", query)


def shared_address(text: str, query: str = "") -> str:
    """Of the page that holds this model file."""
    return f"{_with_query(SHARED_PAGE, query)}#model={packed(text)}"


def _with_query(path: str, query: str) -> str:
    return f"{path}?{query}" if query else path


@lru_cache(8)
def packed(text: str) -> str:
    """The format's number, the text in zlib's format and base64url, and a mark that shows that none of it is lost."""
    data = base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")
    return f"1.{data}.end"
