"""A quick reproduction's report in a real browser: wide and narrow, offline, from local files."""

import csv
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from urllib.parse import unquote, urlparse

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

QUIET_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--disable-dev-shm-usage",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
]


def start_browser(profile):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in [*QUIET_FLAGS, f"--user-data-dir={profile}"]:
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium refuses to start as root without it.
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


class ReportInABrowser(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.results = scratch / "my results #1"
        subprocess.run(["stiefel-reproduce", "--quick", "--all", "--out", cls.results], check=True)
        cls.alone = Path(shutil.copy(cls.results / "report.html", scratch))
        cls.library = Path(shutil.copy(cls.results / "library.html", scratch))
        cls.browser = start_browser(scratch / "profile")
        cls.addClassCleanup(cls.browser.quit)
        cls.tabs = {}

    def open(self, page, width=1400, unfolded=True):
        """A page takes long to load and lay out, so each view of it stays open in its own tab."""
        view = (page, width, unfolded)
        if view in self.tabs:
            self.browser.switch_to.window(self.tabs[view])
            return
        self.browser.switch_to.new_window("tab")
        self.browser.set_network_conditions(offline=True, latency=0, throughput=0)
        self.tabs[view] = self.browser.current_window_handle
        self.browser.execute_cdp_cmd(
            "Emulation.setDeviceMetricsOverride",
            {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False},
        )
        self.browser.get(page.as_uri())
        if unfolded:
            self.ask("document.querySelectorAll('details').forEach(fold => fold.open = true)")

    def ask(self, expression):
        return self.browser.execute_script(f"return {expression}")

    def ask_both(self, expression, width=1400):
        """The lists that the two pages give, joined."""
        answers = []
        for page in (self.library, self.alone):
            self.open(page, width)
            answers += self.ask(expression)
        return answers

    def test_the_first_page_is_about_the_paper_and_says_that_it_is_quick(self):
        library, paper = self.ask_both("[document.body.innerText]")
        for title in ("Which interpolation method", "How far Log", "Accuracy of the library"):
            self.assertIn(title, library)
            self.assertNotIn(title, paper)
        self.assertIn("This is a --quick run:", paper)
        self.assertIn("This is a --quick run:", library)

    def test_figure_2_is_legible_in_a_wide_and_a_narrow_window(self):
        # Its text has 9 points at 6.6 inches, and 7 points at 3.3.
        for window, points, inches in ((1400, 9, 6.6), (400, 7, 3.3)):
            self.open(self.alone, window)
            image = self.browser.find_element(By.CSS_SELECTOR, "img[alt^='Figure 2,']")
            is_tall = image.size["height"] > 2 * image.size["width"]
            self.assertEqual(is_tall, window == 400)
            self.assertGreater(points / 72 * image.size["width"] / inches, 10)

    def test_the_page_stands_alone(self):
        widths = self.ask_both("[...document.images].map(image => image.naturalWidth)")
        self.assertEqual(len(widths), len(list(self.results.glob("figures/*.png"))))
        self.assertGreater(min(widths), 500)
        self.assertEqual(self.ask("performance.getEntriesByType('resource').length"), 0)
        self.assertEqual(self.browser.get_log("browser"), [])

    def test_only_tables_scroll_sideways(self):
        for width in (1400, 360):
            self.open(self.alone, width)
            self.assertEqual(self.ask("innerWidth"), width)
            widths = self.ask_both("[document.documentElement.scrollWidth]", width)
            self.assertLessEqual(max(widths), width)

    def test_a_wide_window_shows_whole_tables(self):
        cut = "[...document.querySelectorAll('.scroll')].filter(box => box.scrollWidth > box.clientWidth)"
        self.assertEqual(self.ask_both(f"{cut}.map(box => box.querySelector('tr').innerText)"), [])

    def test_every_link_leads_somewhere(self):
        self.open(self.results / "report.html")
        links = set(self.ask("[...document.links].map(link => link.href)"))
        self.assertGreater(len(links), 20)
        for link in map(urlparse, links):
            self.assertEqual(link.scheme, "file")
            self.assertTrue(Path(unquote(link.path)).is_file(), link.path)

    def test_the_first_screen_has_the_findings_and_the_figures(self):
        self.open(self.alone, unfolded=False)
        shown = "[...document.images].filter(image => !image.closest('details'))"
        self.assertEqual(
            self.ask(f"{shown}.map(image => image.alt.split(/[:,]/)[0])"),
            ["Figure 1", "Figure 2", "Figure 2 explained"],
        )
        self.assertLess(
            max(
                self.ask(f"{shown}.slice(0, 2).map(image => image.getBoundingClientRect().bottom)")
            ),
            900,
        )
        text = self.ask("document.body.innerText")
        for words in (
            "What reproduces.",
            "What does not.",
            "What is new.",
            "not the paper's curve",
        ):
            self.assertIn(words, text)
        self.assertNotIn("lemma-3.12", text)
        self.browser.find_element(By.XPATH, "//summary[.='What the paper proves']").click()
        self.assertIn("lemma-3.12", self.ask("document.body.innerText"))

    def test_formulas_are_typeset(self):
        self.open(self.alone)
        self.assertNotIn("$", self.ask("document.body.innerText"))
        above, below = self.ask(
            "[...document.querySelector('mfrac').children].map(part => part.getBoundingClientRect().top)"
        )
        self.assertLess(above, below)

    def test_every_table_is_also_latex_that_needs_no_unicode(self):
        files = list(self.results.glob("tables/*.tex"))
        self.assertEqual(
            len(files), sum(self.ask_both("[document.querySelectorAll('table').length]"))
        )
        for file in files:
            self.assertEqual(
                {c for c in file.read_text("utf-8") if not c.isascii()}, set(), file.name
            )

    def test_every_claim_is_shown_with_its_verdict(self):
        self.open(self.alone)
        rows = self.ask(
            "[...document.querySelectorAll('tr')].map(row => [...row.cells].map(cell => cell.textContent))"
        )
        shown = {(row[0], row[3], row[1]) for row in rows if len(row) > 3}
        stored = {
            (row["claim"], row["quantity"], row["verdict"])
            for file in self.results.glob("*/claims.csv")
            for row in csv.DictReader(file.read_text("utf-8").splitlines())
        }
        self.assertIn("theorem-3.6", {claim for claim, _, _ in stored})
        self.assertEqual(stored - shown, set())
        text = self.ask("document.body.innerText")
        for words in (
            "What the paper proves",
            "What we prove",
            "What is only observed",
            "4.76",
            "4.880",
        ):
            self.assertIn(words, text)


if __name__ == "__main__":
    unittest.main()
