"""Every figure and table of a report, as a journal would print it."""

import itertools
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

COLUMN, TEXT = 3.3, 5.1  # a journal's widths, in inches
SWEEP = ["experiment=hermite-qr", "n=2*p,4*p", "p=3,6", "interval=1,2", "steps=4", "seed=0..9"]
WORD = re.compile(r'<word xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)</word>')


def run(*command, **options):
    result = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, check=False, **options
    )
    assert result.returncode == 0, f"{command}\n{result.stdout[-2000:]}\n{result.stderr}"
    return result.stdout


def faults_of(pdf):
    """The words that leave the page or lie on one another, and the page's size in inches."""
    # The crop box is widened, since what lies outside it would go unlisted.
    listing = run("pdftotext", "-bbox", "-x", -200, "-y", -200, "-W", 5000, "-H", 5000, pdf, "-")
    width, height = map(float, re.search(r'<page width="(.*?)" height="(.*?)"', listing).groups())
    words = [(*map(float, box), text) for *box, text in WORD.findall(listing)]
    assert len(words) > 5, pdf
    # A word's box includes the font's leading, which may overlap.
    faults = [w[4] for w in words if min(w[0], w[1], width - w[2], height - w[3]) < -1]
    for a, b in itertools.combinations(words, 2):
        across = min(a[2], b[2]) - max(a[0], b[0])
        down = min(a[3], b[3]) - max(a[1], b[1])
        if min(across, down) > 2:
            faults.append(f"{a[4]} on {b[4]}")
    return faults, width / 72, height / 72


class InPrint(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.scratch = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.reference = Path(__file__).resolve().parents[4] / "results/reference"
        sweep = cls.scratch / "sweep"
        run("stiefel-sweep", "--set", *SWEEP, "--out", sweep)
        cls.reports = {}
        for width in (COLUMN, TEXT):
            paper = shutil.copytree(cls.reference, cls.scratch / f"paper-{width}")
            swept = shutil.copytree(sweep, cls.scratch / f"sweep-{width}")
            run("stiefel-report", paper, "--figure-size", width)
            run("stiefel-report", swept, "--figure-size", width, "--baseline", "cayley")
            cls.reports[width] = [paper, swept]

    def test_no_word_is_cut_off_or_overprinted_and_a_figure_fits_a_page(self):
        for width, folders in self.reports.items():
            figures = [pdf for folder in folders for pdf in folder.glob("figures/*.pdf")]
            self.assertGreater(len(figures), 20)
            for pdf in figures:
                with self.subTest(figure=pdf.stem, width=width):
                    faults, across, down = faults_of(pdf)
                    self.assertEqual(faults, [])
                    self.assertAlmostEqual(across, width, delta=0.02)
                    self.assertLess(down, 9.6)

    def test_every_legend_is_whole(self):
        for paper, swept in self.reports.values():
            text = run("pdftotext", paper / "figures/figure-2.pdf", "-")
            for entry in ("PL (polar-light-cayley)", "Cay (cayley)", "RN (riemann)"):
                self.assertIn(entry, text)
            text = run("pdftotext", swept / "figures/paired.pdf", "-")
            self.assertRegex(text, r"polar-light \(\d+ undefined\)")

    def test_the_check_sees_a_bad_figure(self):
        script = """set terminal pdfcairo size 1.5in,1.2in; set output 'bad.pdf'; set xtics 0.2
            set title 'a title that is far too long for this figure'; plot [0:10] x"""
        run("gnuplot", "-e", script.replace("\n", ";"), cwd=self.scratch)
        faults, *_ = faults_of(self.scratch / "bad.pdf")
        self.assertTrue(any(" on " in fault for fault in faults), faults)
        self.assertTrue(any(" on " not in fault for fault in faults), faults)

    def test_every_table_fits_an_article(self):
        tables = [file for folder in self.reports[TEXT] for file in folder.glob("tables/*.tex")]
        self.assertGreater(len(tables), 24)
        self.assertEqual([file.name for file in tables if "stiefelchar" in file.read_text()], [])
        renamed = shutil.copytree(self.reference / "convergence", self.scratch / "renamed")
        orders = renamed / "orders.csv"
        orders.write_text(orders.read_text().replace(",qr,", ",Кэли_写像ą,"))
        run("stiefel-report", renamed)
        tables.append(renamed / "tables/convergence-1.tex")
        self.assertIn("{5199}{写}", tables[-1].read_text())
        body = "".join(f"\\input{{{file}}}\n\n" for file in tables)
        for size in ("10pt", "11pt", "12pt"):
            (self.scratch / "all.tex").write_text(
                f"\\documentclass[{size}]{{article}}\\usepackage{{booktabs}}"
                f"\\begin{{document}}\n{body}\\end{{document}}\n"
            )
            log = run(
                "pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all", cwd=self.scratch
            )
            self.assertEqual(re.findall(r"Overfull.*", log), [], size)


if __name__ == "__main__":
    unittest.main()
