"""A disease with rates per year, as the page shows it with no setting changed."""

import numpy as np
import pytest
from playwright.sync_api import expect

from support import CASES

HEIGHTS = "graph.data.find((trace) => trace.yaxis === 'y2' && trace.hovertemplate)"


@pytest.fixture
def opened(visit, server):
    def of(name, query=""):
        link = server.post("/api/v1/models", (CASES / f"{name}.toml").read_bytes())[1]["link"]
        return visit(f"/models/shared?{query}#{link.partition('#')[2]}")

    return of


def drawn_infected(page):
    page.picture()
    return np.array(page.plotted(f"[Array.from({HEIGHTS}.x), Array.from({HEIGHTS}.y)]"), float)


def test_a_fast_outbreak_is_drawn_to_its_peak(opened):
    t, I = drawn_infected(opened("fast-outbreak"))
    assert (t[np.nanargmax(I)], np.nanmax(I)) == pytest.approx((0.02703, 0.77464), rel=0.02)


def test_a_yearly_cycle_is_no_flat_line_and_a_zoom_shows_its_shape(opened):
    page = opened("long-seasonal", "T=250&b1=0.02&view_fit=1")
    t, I = drawn_infected(page)
    assert (I[t > 200].min(), I[t > 200].max()) == pytest.approx((5.95e-4, 7.50e-4), rel=0.01)
    page.drag_in_plot("paths", (0.5, 0.1), (0.55, 0.9))
    page.until(lambda: "paths.t" in page.query.get("view_zoom", ""))
    start, end = page.axis_range("xaxis")
    t, _ = drawn_infected(page)
    assert end - start < 8 and np.diff(t[(start < t) & (t < end)]).max() < 0.05


@pytest.mark.parametrize("tab", ["paths", "phase", "outbreak", "diagram"])
def test_a_step_that_is_too_long_is_named_on_the_tab_and_in_its_figure(opened, tab):
    page = opened("fast-outbreak", f"dt=0.01&view_tab={tab}")
    notice = page.page.locator("[data-notice=step]")
    expect(notice).to_be_in_viewport()
    figure = page.download("Figure (SVG)").read_text("utf-8")
    assert "The step dt = 0.01 is too long" in figure and "Choose the step" not in figure
    page.button("Choose the step").click()
    expect(notice).to_have_count(0)
    page.until(lambda: "dt" not in page.query)
    assert "too long" not in page.download("Figure (SVG)").read_text("utf-8")


def test_an_empty_box_leaves_the_step_to_the_engine(visit):
    page = visit("/logistic-sir")
    expect(page.box("dt")).to_have_attribute("placeholder", "0.01")
    page.type("dt", "0.01")
    page.until(lambda: page.query.get("dt") == "0.01")
    page.type("dt", "")
    page.until(lambda: "dt" not in page.query)
    page.expect_stale(False)
