"""Opens reports in headless Chromium, and checks what it makes of them. Usage: test_browser.py DRYVAT SCENARIOS"""

import html
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any

DRYVAT = str(Path(sys.argv[1]).resolve())
SCENARIOS = Path(sys.argv[2]).resolve()
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
NAME = "<img src=x>"
SKIPPED = 77

# A report has no scripts, so a page around it does the measuring.
INSPECTOR = """<!DOCTYPE html><meta charset="utf-8"><pre id="found"></pre>
<iframe id="print" src="print.html" width="1000"></iframe>
<iframe id="sweep" src="sweep.html" width="1000"></iframe>
<iframe id="narrow print" src="print.html" width="390"></iframe>
<iframe id="narrow sweep" src="sweep.html" width="390"></iframe>
<script>
onload = () => {
  const pages = {};
  for (const frame of document.querySelectorAll("iframe")) {
    const page = frame.contentDocument;
    const all = selector => [...page.querySelectorAll(selector)];
    const boxes = all("figure").map(figure => figure.getBoundingClientRect());
    const overlap = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
    pages[frame.id] = {
      title: page.title,
      heading: page.querySelector("h1").textContent,
      verdict: page.querySelector("h2").textContent,
      sections: all("body > section").map(section => section.id),
      scripts: page.scripts.length,
      loaded: frame.contentWindow.performance.getEntriesByType("resource").length,
      sources: all("[src]").map(element => element.src.slice(0, 14)),
      density: all("img").map(image => image.naturalWidth / image.getAttribute("width")),
      least_zoom: Math.min(...all("section:not(#time) img").map(image => image.width / image.getAttribute("width"))),
      undescribed: all("img").filter(image => !image.alt).length,
      dead_links: all("a").filter(link => !page.getElementById(link.getAttribute("href").slice(1))).length,
      pictures_of_findings: all("article").map(article => article.querySelectorAll("img").length),
      too_wide: page.documentElement.scrollWidth > page.documentElement.clientWidth,
      spilling: all("td, dd").filter(cell => cell.scrollWidth > cell.clientWidth + 1).map(cell => cell.textContent),
      overlapping: boxes.some((a, i) => boxes.slice(0, i).some(b => overlap(a, b))),
    };
  }
  document.getElementById("found").textContent = JSON.stringify(pages);
};
</script>
"""


def browse(folder: Path, page: str, *options: str) -> str:
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
             "--disable-component-update", "--disable-sync", f"--user-data-dir={tempfile.mkdtemp(dir=folder)}"]
    if os.geteuid() == 0:
        flags.append("--no-sandbox")  # it does not start as root otherwise
    return subprocess.run([str(CHROMIUM), *flags, *options, (folder / page).as_uri()], check=True,
                          capture_output=True, encoding="utf-8", timeout=240).stdout


class BrowserTest(unittest.TestCase):
    folder: Path
    pages: dict[str, dict[str, Any]]

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(tempfile.mkdtemp())
        cls.addClassCleanup(shutil.rmtree, cls.folder, ignore_errors=True)
        shutil.copy(SCENARIOS / "jobs/rook.sl1s", cls.folder / NAME)
        for words in (["report", NAME, "--resin", "generic", "--set", "process.exposure_s=1", "-o", "print.html"],
                      ["sweep", NAME, "--vary", "process.rest_s=0,1", "--vary", "process.exposure_s=1,3", "-o", NAME + ".csv"],
                      ["report", NAME + ".csv", "-o", "sweep.html"]):
            subprocess.run([DRYVAT, *words], cwd=cls.folder, check=True, stdout=subprocess.DEVNULL)
        (cls.folder / "inspector.html").write_text(INSPECTOR, encoding="utf-8")
        dom = browse(cls.folder, "inspector.html", "--allow-file-access-from-files", "--dump-dom")
        cls.pages = json.loads(html.unescape(dom.split('<pre id="found">')[1].split("</pre>")[0]))

    def test_a_name_stays_text(self) -> None:
        self.assertEqual(self.pages["print"]["heading"], NAME)
        self.assertEqual(self.pages["print"]["title"], NAME + " – dryvat")
        self.assertEqual(self.pages["sweep"]["heading"], NAME + ".csv")

    def test_the_verdict_comes_first(self) -> None:
        self.assertEqual(self.pages["print"]["verdict"], "This print is predicted to fail")
        self.assertEqual(self.pages["print"]["sections"][:5], ["verdict", "time", "charts", "part", "findings"])
        self.assertEqual(self.pages["print"]["sections"][-1], "settings")
        self.assertGreaterEqual(self.pages["print"]["pictures_of_findings"][0], 2)
        self.assertEqual(self.pages["sweep"]["verdict"], "2 of 4 settings print")
        self.assertEqual(self.pages["sweep"]["sections"][:4], ["verdict", "window", "defects", "front"])

    def test_a_page_needs_nothing_else(self) -> None:
        for name, page in self.pages.items():
            with self.subTest(name):
                self.assertEqual((page["scripts"], page["loaded"], page["dead_links"], page["undescribed"]), (0, 0, 0, 0))
                self.assertEqual(set(page["sources"]), {"data:image/png"})
                self.assertEqual(set(page["density"]), {2})

    def test_nothing_overlaps_or_spills(self) -> None:
        self.assertEqual(len(self.pages), 4)
        for name, page in self.pages.items():
            with self.subTest(name):
                self.assertEqual((page["too_wide"], page["overlapping"], page["spilling"]), (False, False, []))

    def test_charts_stay_legible_on_a_narrow_screen(self) -> None:
        for name, page in self.pages.items():
            with self.subTest(name):
                self.assertGreater(page["least_zoom"], 0.8)

    def test_it_prints_with_its_pictures(self) -> None:
        browse(self.folder, "print.html", f"--print-to-pdf={self.folder / 'print.pdf'}")
        pdf = (self.folder / "print.pdf").read_bytes()
        self.assertIn(len(re.findall(rb"/Type /Page\b", pdf)), range(3, 10))
        self.assertGreaterEqual(pdf.count(b"/Subtype /Image"), 9)


if __name__ == "__main__":
    if not CHROMIUM:
        print("skipped: chromium is not on PATH")
        sys.exit(SKIPPED)
    unittest.main(argv=sys.argv[:1])
