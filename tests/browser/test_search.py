"""The search on the Evidence tab, and the verdicts on the Map."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from support import HEADER
from support.planted import SMALL_PAPER
from support.servers import Gunicorn

AT_THE_LOWEST_PRIORITY = 240_000  # milliseconds: such work gives way to every other test


@pytest.fixture(scope="module")
def own_server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    (folder / "small.toml").write_text(HEADER + SMALL_PAPER, encoding="utf-8")
    with Gunicorn(models_dir=str(folder), workers=1) as server:
        yield server


def test_a_search_can_be_cancelled_holds_up_no_slider_and_outlasts_a_reload(visit, own_server):
    page = visit("/test?view_tab=evidence", own_server.url)
    page.button("Search for a counterexample").click()
    expect(page.slot("search-status")).to_contain_text("points so far")
    page.button("Cancel").click()
    expect(page.slot("search-status")).to_be_empty()
    page.button("Search for a counterexample").click()
    page.type("b", "3")
    expect(page.slot("headline")).to_contain_text("λ = 1.98")
    page.until(lambda: "view_search=1" in page.page.url)
    page.page.reload()
    found = page.page.locator("[data-outcome=counterexample]")
    expect(found).to_contain_text("<script>I</script> persists", timeout=AT_THE_LOWEST_PRIORITY)
    expect(page.button("Report (HTML)")).to_be_visible(timeout=AT_THE_LOWEST_PRIORITY)

    searches, finding = [], found.inner_text()
    page.page.on("request", lambda request: "/search" in request.url and searches.append(request.url))
    page.page.locator("[data-action=new-noise]").dispatch_event("click")  # it is in a folded group
    page.until(lambda: page.query.get("view_search_seed") == "1" and page.query.get("seed") == "2")
    found.get_by_role("link", name="Open it").click()
    expect(page.slot("tally")).to_contain_text("1 contradicted")
    page.until(lambda: page.query.get("seed") != "2")
    assert found.inner_text() == finding and searches == []
    with page.page.expect_download() as report:
        page.button("Report (HTML)").click()
    assert "seed=1 --out" in Path(report.value.path()).read_text("utf-8")
    page.page.reload()
    expect(found).to_have_text(finding, use_inner_text=True)

    page.button("Close").click()
    page.type("b", "2.5")
    page.until(lambda: "view_search" not in page.page.url)


def test_the_map_shows_verdicts(visit, own_server):
    page = visit("/test?view_tab=map&map_x=b:1:3&map_y=s:0:1.6&map_theorem=ito", own_server.url)
    page.page.locator("[data-select=map_outcome]").select_option("verdict")
    legend = page.page.locator("[data-panel=map] .legend")
    expect(legend).to_contain_text("supported")
    expect(legend).to_contain_text("contradicted", timeout=AT_THE_LOWEST_PRIORITY)
