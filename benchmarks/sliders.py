"""From releasing a slider to the last chart drawn, in Chromium, on every model page and method.

10,000 synthetic items are uploaded, in groups of 100, and work is being saved. The baseline is a
bare Streamlit page with one slider and three one-line charts, served with the dashboard's own
settings. A model page redraws its answer and one chart. Moves on the two pages alternate, so that
other load on the machine falls on both alike, and each figure is a median.

    python -m benchmarks.sliders [MODEL ...]
"""

import statistics
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from benchmarks.solvers import synthetic_items
from invmodels.models import MODELS
from tests.support import browser

ITEMS = 10_000
MOVES = 21
MOST, MOST_FOR_A_GROUP = 1.3, 1.6

_BARE_PAGE = """
import numpy as np
import plotly.graph_objects as go
import streamlit as st

st.set_page_config(layout="wide")
st.title("Bare")
scale = st.sidebar.slider("Scale", 1, 100, 50, key="slider_order_cost")
x = np.linspace(1, 10, 80)
for power, place in enumerate(st.columns(3), start=1):
    place.plotly_chart(go.Figure(go.Scatter(x=x, y=scale / x + x**power)))
"""

# The clock runs in the page, from the release until every chart has been drawn from new data.
_STOPWATCH = """() => {
    const charts = () => [...document.querySelectorAll('[data-testid="stPlotlyChart"]')]
        .filter(chart => chart.offsetParent).map(chart => chart.querySelector('.js-plotly-plot'));
    const data = chart => JSON.stringify(chart.data.map(trace => [trace.x, trace.y]));
    const before = charts().map(data);
    if (!before.length) throw new Error('The page has no chart to time.');
    window.lap = new Promise((done, fail) => window.addEventListener('pointerup', event => {
        const check = () => {
            const now = charts(), took = performance.now() - event.timeStamp;
            const drawn = now.length >= before.length && now.every(chart => chart?.data
                && chart.querySelector('.main-svg .trace') && !before.includes(data(chart)));
            if (drawn) done(took);
            else if (took > 30000) fail(new Error('The charts did not change.'));
            else requestAnimationFrame(check);
        };
        check();
    }, {once: true, capture: true}));
}"""


def move_milliseconds(tab: Any, share: float) -> float:
    """Drag the order cost's slider to a share of its length, and time what follows."""
    slider = tab.locator(".st-key-slider_order_cost")
    slider.scroll_into_view_if_needed()
    track = slider.bounding_box()
    thumb = slider.locator("input[type=range]").locator("../..").bounding_box()
    height = thumb["y"] + thumb["height"] / 2
    tab.mouse.move(thumb["x"] + thumb["width"] / 2, height)
    tab.mouse.down()
    tab.mouse.move(track["x"] + share * track["width"], height, steps=3)
    tab.evaluate(_STOPWATCH)
    tab.mouse.up()
    took: float = tab.evaluate("window.lap")
    browser.wait_until_idle(tab)
    return took


@contextmanager
def bare_tab(chromium: Any, folder: Path) -> Iterator[Any]:
    script, port = folder / "bare.py", browser.free_port()
    script.write_text(_BARE_PAGE)
    command = [
        *(sys.executable, "-m", "streamlit", "run", str(script)),
        *(f"--server.port={port}", f"--server.address={browser.HOST}"),
        "--browser.gatherUsageStats=false",
    ]
    # Streamlit reads .streamlit/config.toml in the working folder, which is the dashboard's.
    with browser.serve(command, port) as address, browser.new_tab(chromium, address) as tab:
        browser.visit(tab)
        yield tab


def medians(*tabs: Any) -> list[float]:
    # No two moves end alike, so none is answered from memory. The first two warm up.
    shares = [0.5 + (-1) ** move * (0.06 + 0.017 * move) for move in range(MOVES + 2)]
    laps = [[move_milliseconds(tab, share) for tab in tabs] for share in shares]
    return [statistics.median(times) for times in zip(*laps[2:], strict=True)]


def main(names: list[str] | None = None) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        browser.chromium() as chromium,
        browser.serve(data_dir=Path(folder) / "data") as address,
        browser.new_tab(chromium, address) as ours,
        bare_tab(chromium, Path(folder)) as bare,
    ):
        items = Path(folder) / "items.csv"
        synthetic_items(ITEMS).to_csv(items, index=False)
        browser.visit(ours, "data")
        browser.upload(ours, "items", items)
        print(f"Slider release to charts drawn, {ITEMS:,} items, median of {MOVES} moves")
        print(f"{'page':<14}{'method':<10}{'ms':>6}{'bare ms':>10}{'ratio':>7}{'goal':>6}")
        for name in names or MODELS:
            browser.navigate(ours, MODELS[name].module)
            ours.get_by_text(f"Item ({ITEMS:,})").wait_for()
            if name == "production":
                ours.get_by_role("button", name="No, each has its own").click()
                browser.wait_until_idle(ours)
            for method in MODELS[name].methods:
                if len(MODELS[name].methods) > 1:
                    ours.locator(".st-key-method_switch button", has_text=method).click()
                    browser.wait_until_idle(ours)
                page, baseline = medians(ours, bare)
                goal = MOST_FOR_A_GROUP if MODELS[name].group_column else MOST
                figures = f"{page:>6.0f}{baseline:>10.0f}{page / baseline:>7.2f}{goal:>6}"
                print(f"{name:<14}{method:<10}{figures}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
