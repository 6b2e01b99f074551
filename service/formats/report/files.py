"""The report as a file."""

from ...results import Dossier
from .as_html import as_html
from .as_latex import as_latex
from .content import report

_WRITERS = {"html": as_html, "tex": as_latex}


def report_file(dossier: Dossier, ending: str, file_name: str | None = None) -> str:
    return _WRITERS[ending](report(dossier, file_name))
