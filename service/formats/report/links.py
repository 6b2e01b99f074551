"""A report's links. They lead to a server on the reader's own machine."""

from dataclasses import dataclass

from ....simulation.language.model import Model
from ...links import page_address, shared_address
from .blocks import Link

LOCAL_SERVER = "http://127.0.0.1:8050"


@dataclass(frozen=True)
class Links:
    model: Model
    excerpt: str | None  # of a model that no server has, and that each link must therefore hold

    def to(self, query: str) -> Link:
        """A model that it holds is printed only once, at the end."""
        address = shared_address(self.excerpt, query) if self.excerpt else page_address(self.model, query)
        start, mark, _ = address.partition("#")
        return Link(LOCAL_SERVER + address, LOCAL_SERVER + start + ("#…" if mark else ""))
