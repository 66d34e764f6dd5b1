"""What the manual says of the project is so: its links, its map of the paper, and its layers."""

import os
import re
import subprocess
import unittest
from pathlib import Path

SOURCE = Path(os.environ["STIEFEL_SOURCE_DIR"])
PAGES = [SOURCE / "README.md", *sorted(SOURCE.glob("docs/*.md"))]
# A part may include the parts of earlier lines, and none beside it.
LAYERS = [
    ["lib/linalg"],
    ["lib/geometry"],
    ["lib/retractions"],
    ["lib/interpolation"],
    ["lib/stiefel"],  # the header that includes all of the library
    ["lib/plugin"],
    ["lib/python", "harness"],
    ["plugins", "studies/rows", "studies/lbfgs"],
    ["studies/report_table"],
    ["studies/claims", "studies/chart_choice", "studies/timing"],
    ["studies/curves"],
    ["studies/audit", "studies/paper", "studies/library"],
    ["studies/registry"],
    ["tools"],
    ["benchmarks"],
]
# Where each kind of source lives, what its parts are called, and where its includes are found.
TREES = [
    ("lib/include/stiefel", "lib/", ["lib/include"]),
    ("lib/src", "lib/", ["lib/include", "lib/src"]),
    ("lib/python", None, ["lib/include", "lib/python"]),
    ("experiments/studies", "studies/", ["lib/include", "experiments"]),
    ("experiments", "", ["lib/include", "experiments"]),
]


def text_of(*patterns):
    return "".join(file.read_text() for pattern in patterns for file in SOURCE.glob(pattern))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def part_of(file):
    folder, prefix, _ = next(tree for tree in TREES if file.is_relative_to(SOURCE / tree[0]))
    first = file.relative_to(SOURCE / folder).parts[0]
    return folder if prefix is None else prefix + first.split(".")[0]


class Structure(unittest.TestCase):
    def test_links_lead_somewhere(self):
        for page in PAGES:
            for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
                target = page.parent / file if file else page
                self.assertTrue(target.exists(), f"{page.name}: {file}")
                if anchor:
                    self.assertIn(anchor, anchors(target), page.name)

    def test_the_readme_lists_every_page(self):
        for page in PAGES[1:]:
            self.assertIn(f"docs/{page.name}", PAGES[0].read_text())

    def test_the_paper_map_names_real_functions_tests_claims_and_files(self):
        code = text_of("lib/**/*pp", "experiments/**/*pp")
        tests = text_of("tests/**/*.cpp", "tests/**/*.cmake")
        claims = text_of("results/reference/*/claims.csv")
        rows = re.findall(r"^\|.*`.*", text_of("docs/paper-map.md"), re.MULTILINE)
        self.assertGreater(len(rows), 40)
        for row in rows:
            *_, functions, test, claim, data = ["", *row.strip("|").split("|")]
            for name in re.findall(r"`(?:\w+::)?(\w+)`", functions):
                self.assertTrue(re.search(rf"\b{name}\b", code), name)
            for suite, name in re.findall(r"`(\w+)\.(\w+)`", test):
                self.assertTrue(f"({suite}, {name})" in tests, f"{suite}.{name}")
            for name in re.findall(r"`(.+?)`", claim):
                self.assertTrue(f"\n{name}," in claims, name)
            for name in re.findall(r"`([^`]+\.csv)`", data):
                self.assertTrue((SOURCE / "results/reference" / name).exists(), name)

    def test_every_config_key_is_in_the_manual(self):
        manual = text_of("docs/*.md")
        for config in SOURCE.glob("configs/*.ini"):
            usage = subprocess.check_output([f"stiefel-{config.stem}", "--help"], text=True)
            keys = set(re.findall(r"^ +--([\w-]+)", usage, re.MULTILINE))
            self.assertIn("seed", keys)
            for key in keys - {"help", "version", "config", "out"}:
                self.assertTrue(f"`{key}`" in manual, f"{config.stem}: {key}")

    def test_each_part_includes_only_itself_and_earlier_layers(self):
        rank = {name: place for place, names in enumerate(LAYERS) for name in names}
        checked = 0
        for folder, _, roots in TREES:
            for file in (SOURCE / folder).rglob("*.[ch]pp"):
                own = part_of(file)
                self.assertIn(own, rank, f"{file} belongs to no layer")
                places = [file.parent, *(SOURCE / root for root in roots)]
                if own == "benchmarks":  # Their floor is timed on the library's own kernels.
                    places.append(SOURCE / "lib/src")
                for name in re.findall(r'#include (?:"|<(?=stiefel/))(.*)[">]', file.read_text()):
                    if name == "stiefel/eigen_version.hpp":  # The build writes it.
                        continue
                    found = [place / name for place in places if (place / name).exists()]
                    self.assertTrue(found and ".." not in name, f"{file} reaches out for {name}")
                    used = part_of(found[0])
                    self.assertTrue(used == own or rank[used] < rank[own], f"{file} uses {name}")
                    checked += 1
        self.assertGreater(checked, 0)

    def test_the_fits_stages_run_one_way_on_a_constant_dataset(self):
        stages = ["core", "samples", "methods", "select", "model", "fit.cpp"]
        root = SOURCE / "lib/src/interpolation"
        self.assertCountEqual([entry.name for entry in root.iterdir()], stages)
        for file in root.rglob("*.[ch]pp"):
            own, code = file.relative_to(root).parts[0], re.sub("//.*", "", file.read_text())
            for used in re.findall(r'#include "interpolation/(\w+)', code):
                self.assertLessEqual(stages.index(used), stages.index(own), f"{file} uses {used}")
            if own != "samples":
                handles = re.findall(r"(const )?(?:detail::)?\bDataset[&*>]", code)
                self.assertTrue(all(handles) and "const_cast" not in code, f"{file} may change it")


if __name__ == "__main__":
    unittest.main()
