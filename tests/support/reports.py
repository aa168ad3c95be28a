"""Get a page's reports without a browser, read them, and print them."""

import html
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from unittest.mock import patch


@contextmanager
def catching_reports():
    """Yield, by its button's key, a function that downloads each report that a page offers."""
    offered = {}

    def offer(label, build, file_name, mime, *, key, help):
        def download():
            with ThreadPoolExecutor(1) as thread:  # which, like a download's, has no session
                return thread.submit(build).result().decode()

        offered[key] = download

    with patch("invmodels.ui.report.download.download_button", offer):
        yield offered


def words_of(report):
    """Return a report's text, with one space between any two cells or paragraphs."""
    body = re.sub(r"</?b>", "", report.partition("<body>")[2])
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def printed(browser, report):
    """Return a report as a PDF, and fail if it asks for anything outside itself."""
    tab, asked = browser.new_page(), []
    try:
        tab.route("**/*", lambda route: (asked.append(route.request.url), route.abort()))
        tab.set_content(report)
        assert not asked
        return tab.pdf(prefer_css_page_size=True)
    finally:
        tab.close()


def pages_in(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", pdf))
