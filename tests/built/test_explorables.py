"""Every explorable figure of the built book, worked as a reader would, with no network."""

import sys
from pathlib import Path

import altair as alt
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from tslib import plot

BUILD = Path(__file__).parents[2] / "_build"
FIGURE = 'class="explorable '
PAGES = [
    path.relative_to(BUILD / "html").as_posix()
    for path in sorted(BUILD.glob("html/book/**/*.html"))
    if FIGURE in path.read_text("utf-8")
]
MOST_BYTES = 2_000_000

# Sets the sliders to every combination of positions, and lists what is wrong at each.
SWEEP = """async figure => {
    const sliders = [...figure.querySelectorAll('input[type=range]')];
    const svg = figure.querySelector('svg');
    const layers = () => [...svg.querySelectorAll('.role-mark:not(:empty)')]
        .map(layer => layer.getAttribute('class'));
    const atStart = new Set(layers());
    const faults = atStart.size ? [] : ['nothing is drawn'];

    function inspect() {
        const where = sliders.map(slider => `${slider.name} = ${slider.value}`).join(', ');
        const drawn = layers();
        for (const layer of atStart) {
            if (!drawn.includes(layer)) faults.push(`${where}: no frame for ${layer}`);
        }
        const frame = svg.getBoundingClientRect();
        for (const text of svg.querySelectorAll('text:not([opacity="0"])')) {
            const box = text.getBoundingClientRect();
            const beyond = Math.max(frame.left - box.left, box.right - frame.right,
                                    frame.top - box.top, box.bottom - frame.bottom);
            if (box.width && beyond > 1) faults.push(`${where}: "${text.textContent}" is clipped`);
        }
    }

    async function sweep([slider, ...others]) {
        if (!slider) return inspect();
        slider.value = slider.min;
        for (let last; slider.value !== last; last = slider.value, slider.stepUp()) {
            slider.dispatchEvent(new Event('input'));
            await new Promise(done => setTimeout(done));
            await sweep(others);
        }
    }

    await sweep(sliders);
    return faults;
}"""


def figures(page):
    """The page's explorables, once they are drawn."""
    found = page.locator(".explorable")
    assert found.count() > 0
    drawn = page.locator(".explorable-live:not([aria-busy])")
    expect(drawn).to_have_count(found.count(), timeout=30_000)
    return found.all()


def sliders(page):
    for figure in figures(page):
        found = figure.get_by_role("slider").all()
        assert found
        for slider in found:
            yield figure, slider


def expect_redrawn(figure, action, *arguments):
    drawing = figure.locator("svg")
    before = drawing.inner_html()
    action(*arguments)
    expect(drawing).not_to_have_js_property("innerHTML", before)


def thumb_and_far_end(slider):
    slider.evaluate("slider => slider.scrollIntoView({block: 'center', behavior: 'instant'})")
    box = slider.bounding_box()
    share = slider.evaluate("({value, min, max}) => (value - min) / (max - min)")
    radius = 14
    return [
        {"x": box["x"] + radius + part * (box["width"] - 2 * radius), "y": box["y"] + radius + 8}
        for part in (share, 0 if share > 0.5 else 1)
    ]


def drag_by_finger(slider):
    start, end = thumb_and_far_end(slider)
    halfway = {"x": (start["x"] + end["x"]) / 2, "y": start["y"]}
    screen = slider.page.context.new_cdp_session(slider.page)
    for kind, points in ("Start", [start]), ("Move", [halfway]), ("Move", [end]), ("End", []):
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})


def drag_by_mouse(slider):
    start, end = thumb_and_far_end(slider)
    mouse = slider.page.mouse
    mouse.move(**start)
    mouse.down()
    mouse.move(**end)
    mouse.up()


def test_every_chart_that_a_cell_made_is_on_its_page(html):
    executed = BUILD / "jupyter_execute"
    made = {}
    for path in executed.glob("book/**/*.ipynb"):
        if count := path.read_text("utf-8").count('"application/vnd.vegalite.'):
            made[path.relative_to(executed).with_suffix(".html").as_posix()] = count
    assert made
    assert {name: (html / name).read_text("utf-8").count(FIGURE) for name in PAGES} == made


@pytest.mark.parametrize("name", PAGES)
def test_keyboard_and_mouse_move_every_slider_in_the_dark_theme(visit, name):
    page = visit(name, color_scheme="dark")
    address = page.url
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    for figure, slider in sliders(page):
        expect(figure).to_have_css("background-color", "rgb(255, 255, 255)")
        for words in figure.locator("label span").all():
            expect(words).to_have_css("color", "rgb(34, 34, 34)")
        start = slider.input_value()
        keys = ["ArrowRight", "ArrowLeft"]
        for key in reversed(keys) if start == slider.get_attribute("max") else keys:
            expect_redrawn(figure, slider.press, key)
        expect(slider).to_have_value(start)
        expect(slider).to_have_css("outline-style", "solid")
        expect_redrawn(figure, drag_by_mouse, slider)
    assert page.url == address


@pytest.mark.parametrize("name", PAGES)
def test_on_a_phone_a_finger_moves_every_slider_and_every_frame_is_whole(visit, name):
    page = visit(name, "phone")
    for figure in figures(page):
        assert figure.evaluate(SWEEP) == []
        for part in figure.locator("svg, input, label span").all():
            box = part.bounding_box()
            assert 0 <= box["x"] <= page.viewport_size["width"] - box["width"]
        drawing = figure.locator("svg")
        shrunk_to = drawing.bounding_box()["width"] / float(drawing.get_attribute("width"))
        assert shrunk_to > 0.85, "a label is too long for a phone"
        sizes = "texts => texts.map(text => parseFloat(getComputedStyle(text).fontSize))"
        assert shrunk_to * min(drawing.locator("text").evaluate_all(sizes)) >= 10
    for figure, slider in sliders(page):
        expect_redrawn(figure, drag_by_finger, slider)


@pytest.mark.parametrize("name", PAGES)
def test_the_figures_add_little_to_a_page(html, name):
    page = html / name
    soup = BeautifulSoup(page.read_text("utf-8"), "html.parser")
    files = [html / "_static" / "vega.js", html / "_static" / "explorable.js"]
    files += [page.parent / still["src"] for still in soup.select(".explorable img")]
    markup = sum(len(figure.encode()) for figure in soup.select(".explorable"))
    assert markup + sum(file.stat().st_size for file in files) < MOST_BYTES


def test_other_pages_do_not_load_the_scripts(html):
    pages = html.glob("book/**/*.html")
    loading = [page for page in pages if "_static/vega.js" in page.read_text("utf-8")]
    assert sorted(loading) == [html / name for name in PAGES]


def test_print_shows_the_still_in_place_of_the_drawing(visit):
    page = visit(PAGES[0])
    figure = figures(page)[0]
    still, drawing = figure.locator("img"), figure.locator("svg")
    expect(still).to_be_hidden()
    expect(figure.get_by_role("img").first).to_have_accessible_name(still.get_attribute("alt"))
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    expect(still).to_be_visible()
    expect(still).not_to_have_js_property("naturalWidth", 0)
    expect(figure.locator(".explorable-settings")).to_be_visible()
    expect(drawing).to_be_hidden()
    expect(figure.locator("input").first).to_be_hidden()
    page.emulate_media(media="screen")
    expect(drawing).to_be_visible()


def test_without_scripts_the_still_is_shown(visit):
    page = visit(PAGES[0], java_script_enabled=False)
    expect(page.locator(".explorable img").first).to_be_visible()


def test_a_served_figure_keeps_its_slider_when_the_window_narrows(page):
    page.goto(PAGES[0])
    figure, slider = next(sliders(page))
    expect_redrawn(figure, slider.press, "Home")
    width = figure.locator("svg").get_attribute("width")
    page.set_viewport_size({"width": 375, "height": 700})
    expect(figure.locator("svg")).not_to_have_attribute("width", width)
    expect(figure).not_to_have_attribute("aria-busy", "true")
    expect(slider).to_have_value(slider.get_attribute("min"))
    expect(slider).to_be_focused()
    expect_redrawn(figure, page.keyboard.press, "End")


def test_in_a_notebook_a_slider_takes_its_own_keys_and_leaves_jupyter_the_rest(page, monkeypatch):
    shown = {}
    monkeypatch.setattr("IPython.display.display", lambda bundle, raw: shown.update(bundle))
    plot.use_notebook_sliders()
    # Like JupyterLab, this page takes every key that reaches the document for a shortcut.
    page.set_content(
        f"""<div class="vega-bind"><input type="range" value="50"></div><script>
        var taken = [];
        document.addEventListener("keydown", key => (taken.push(key.key), key.preventDefault()));
        </script>{shown["text/html"]}"""
    )
    slider = page.get_by_role("slider")
    slider.press("ArrowRight")
    slider.press("Enter")
    slider.blur()
    page.keyboard.press("ArrowLeft")
    expect(slider).to_have_value("51")
    assert page.evaluate("taken") == ["Enter", "ArrowLeft"]


def test_on_colab_the_html_output_draws_the_chart_in_a_frame_of_its_own(page, html, monkeypatch):
    monkeypatch.setitem(sys.modules, "google.colab", object())
    mph = alt.param(value=20, bind=alt.binding_range(min=20, max=40, step=20, name="Speed"))
    points = alt.Chart(pd.DataFrame({"mph": [20, 40]})).mark_point().encode(x="mph")
    chart = points.transform_filter(alt.datum.mph == mph).add_params(mph)
    with alt.renderers.enable("colab", embed_options={"renderer": "svg"}):
        shown = plot.explorable(chart, "A point.")._repr_mimebundle_()
    # The book's own copy stands in for the scripts that Colab would fetch.
    page.route("**/vega*", lambda route: route.fulfill(path=html / "_static" / "vega.js"))
    page.set_content('<iframe sandbox="allow-scripts" width="800" height="500"></iframe>')
    page.locator("iframe").evaluate("(frame, text) => frame.srcdoc = text", shown["text/html"])
    figure = page.frame_locator("iframe").locator(".vega-embed")
    expect_redrawn(figure, figure.get_by_role("slider").press, "End")
