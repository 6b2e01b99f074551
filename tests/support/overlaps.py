"""Finds text on a page that covers data or other text, or is cut off."""

from pathlib import Path

_SCRIPT = Path(__file__).with_suffix(".js")


def record_drawing(page):
    """Before the page opens: a canvas does not say afterwards what was drawn on it."""
    page.page.add_init_script(path=_SCRIPT)


def overlaps(page, within="body"):
    """One sentence for each fault."""
    return page.page.locator(within).evaluate("node => findOverlaps(node)")
