"""Drives the real window under Xvfb, and checks what each key and click changes. Usage: test_window.py DRYVAT"""

import json
import shutil
import signal
import struct
import subprocess
import sys
import tempfile
import unittest
import zlib
from pathlib import Path
from typing import Any

from desktop import Desktop, Viewer

DRYVAT = str(Path(sys.argv[1]).resolve())
SCENARIO = """[job]
path = bar
printer = hopping-light
[projector]
columns = 40
rows = 40
pixel_um = 100
[process]
marching_mm = 1
"""
WHEEL_UP = 4
AS_DESIGNED = 0xB9C2CE


def write_layers(folder: Path, count: int) -> None:
    """In 100 um pixels: a bar from X = 1 to 9 and Y = 1 to 4 mm, and from layer 4 an island at 10.5, 4.5."""

    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    def row(layer: int, y: int) -> bytes:
        return bytes(255 * (10 <= x < 90 and 20 <= y < 50 or layer >= 4 and 100 <= x < 110 and 10 <= y < 20)
                     for x in range(120))

    folder.mkdir()
    for layer in range(1, count + 1):
        pixels = zlib.compress(b"".join(b"\0" + row(layer, y) for y in range(60)))
        head = b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">2I5B", 120, 60, 8, 0, 0, 0, 0))
        (folder / f"{layer}.png").write_bytes(head + chunk(b"IDAT", pixels) + chunk(b"IEND", b""))


class WindowTest(unittest.TestCase):
    folder: Path
    desktop: Desktop
    summary: dict[str, Any]

    @classmethod
    def run_job(cls, *arguments: str) -> dict[str, Any]:
        return dict(json.loads(subprocess.check_output([DRYVAT, "run", "--json", *arguments], cwd=cls.folder)))

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(tempfile.mkdtemp())
        cls.addClassCleanup(shutil.rmtree, cls.folder)
        write_layers(cls.folder / "bar", 6)
        (cls.folder / "bar.ini").write_text(SCENARIO)
        cls.summary = cls.run_job("bar.ini", "--layers", "-o", "bar.h5")
        cls.desktop = Desktop(cls.folder)
        cls.addClassCleanup(cls.desktop.close)

    def open(self, *arguments: str) -> Viewer:
        viewer = Viewer(self.desktop, DRYVAT, *arguments)
        self.addCleanup(viewer.kill)
        return viewer

    def test_playback_and_timeline(self) -> None:
        viewer = self.open("bar.h5")
        total_s = self.summary["time_s"]["total"]
        started_s = viewer.expect(page="machine", playing=True)["time_s"]
        viewer.wait(lambda state: state["time_s"] > started_s)
        viewer.keys("space", "bracketright", "Home")
        viewer.expect(playing=False, speed=0.5, time_s=0, layer=1)
        viewer.keys("Up", "Up")
        in_layer_s = viewer.expect(layer=3)["time_s"]
        self.assertTrue(self.summary["layers"][2]["start_s"] < in_layer_s < self.summary["layers"][3]["start_s"])
        viewer.keys("Right")
        dark_s = viewer.wait(lambda state: state["time_s"] > in_layer_s)["time_s"]
        viewer.click("event.forward")
        lit_s = viewer.wait(lambda state: state["time_s"] > dark_s)["time_s"]
        self.assertAlmostEqual(lit_s - dark_s, 0.001, 5)  # one fly-back
        viewer.click("scrub", 0.75)
        viewer.wait(lambda state: abs(state["time_s"] / total_s - 0.75) < 0.01)
        viewer.keys("2", "f")
        viewer.wait(lambda state: abs(state["timeline_span_s"] - total_s) < 1e-6)
        viewer.click("view", 0.25)
        viewer.wait(lambda state: abs(state["time_s"] / total_s - 0.25) < 0.01)
        viewer.click("view", 0.25, button=WHEEL_UP)
        zoomed = viewer.wait(lambda state: state["timeline_span_s"] < 0.9 * total_s)
        under_pointer_s = zoomed["timeline_start_s"] + zoomed["timeline_span_s"] / 4
        self.assertAlmostEqual(under_pointer_s, total_s / 4, delta=total_s / 500)
        viewer.click("span.3")
        viewer.wait(lambda state: abs(state["timeline_span_s"] - 0.005) < 1e-6)
        self.assertEqual(viewer.quit()["page"], "timeline")

    def test_a_defect_is_two_clicks_away(self) -> None:
        viewer = self.open("bar.h5")
        viewer.click("verdict")
        viewer.click("finding.1")
        state = viewer.expect(page="layer", layer=4, finding=1, busy=False)
        self.assertAlmostEqual(state["centre_right_mm"], 10.5, delta=0.5)
        self.assertAlmostEqual(state["centre_up_mm"], 4.5, delta=0.5)
        x, y = viewer.place("view")
        viewer.wait(lambda _: self.desktop.colour_at(x + 3, y + 3) == AS_DESIGNED)
        viewer.keys("Down", "Down")
        viewer.wait(lambda state: state["layer"] == 2 and self.desktop.colour_at(x + 3, y + 3) == 0)
        viewer.quit()

    def test_layer_section_and_3d(self) -> None:
        viewer = self.open("bar.h5", "--page", "layer", "--layer", "1")
        whole = viewer.expect(busy=False)
        viewer.drag("view", 100, 0)
        moved_mm = whole["centre_right_mm"] - 100 * whole["screen_pixel_mm"]
        viewer.wait(lambda state: abs(state["centre_right_mm"] - moved_mm) < 1e-6 and state["reading"]["gray"] == 255)
        viewer.click("view", button=WHEEL_UP)
        viewer.wait(lambda state: abs(state["screen_pixel_mm"] * 1.4 / whole["screen_pixel_mm"] - 1) < 1e-6)
        viewer.keys("f", "d")
        viewer.expect(screen_pixel_mm=whole["screen_pixel_mm"], show="dose")
        viewer.click("view", 0.02, 0.5)
        state = viewer.wait(lambda state: state["place_x_mm"] < 1 and state["reading"]["x_mm"] < 1)
        self.assertEqual((state["reading"]["gray"], state["reading"]["solid"]), (0, 0))
        viewer.click("page.section")
        top = viewer.expect(page="section")
        height = top["controls"]["view"][3]
        viewer.click("view", 0.5, 0.5 - (0.55 - top["centre_up_mm"]) / top["screen_pixel_mm"] / height)
        viewer.expect(layer=6)
        viewer.keys("Tab")
        turn_deg = viewer.expect(page="3d", busy=False)["turn_deg"]
        viewer.drag("view", -50, 0)
        viewer.wait(lambda state: abs(state["turn_deg"] - turn_deg - 20) < 1e-6)
        viewer.keys("F1")
        viewer.expect(help=True)
        viewer.keys("Escape")
        viewer.expect(help=False)
        self.desktop.xdotool("windowsize", viewer.window, 840, 525)
        viewer.expect(scale=0.75)
        viewer.click("page.models")
        viewer.click("model.2")
        viewer.click("resin.dp_um", 0.99)
        viewer.expect(model="cure", model_changes={"resin.dp_um": "1000"})
        viewer.quit()

    def test_explore_keeps_the_last_result_and_saves(self) -> None:
        viewer = self.open("bar.ini", "--page", "explore")
        viewer.click("process.strategy.step-repeat")
        state = viewer.wait(lambda state: state["before"])
        stepping_s = self.run_job("bar.ini", "--set", "process.strategy=step-repeat")["time_s"]["total"]
        self.assertAlmostEqual(state["now"]["total_s"], stepping_s)
        self.assertAlmostEqual(state["before"]["total_s"], self.summary["time_s"]["total"])
        viewer.drag("process.lift_mm", -150, 0)
        state = viewer.wait(lambda state: state["now"]["changes"].get("process.lift_mm") == "0")
        self.assertAlmostEqual(state["before"]["total_s"], stepping_s)
        viewer.keys("Right")
        state = viewer.wait(lambda state: state["now"]["changes"]["process.lift_mm"] == "0.3")
        viewer.click("save")
        viewer.wait(lambda state: "bar-explored.ini" in state["notice"])
        self.assertAlmostEqual(self.run_job("bar-explored.ini")["time_s"]["total"], state["now"]["total_s"])
        viewer.click("reset")
        viewer.wait(lambda state: state["now"]["changes"] == {})
        viewer.quit()

    def test_a_window_is_never_too_small_to_read(self) -> None:
        self.assertEqual(self.open("bar.ini", "--size", "1200x300").quit()["scale"], 0.75)

    def test_escape_cancels_a_simulation(self) -> None:
        scenario = Path(__file__).parents[2] / "scenarios" / "hopping-demo.ini"
        viewer = self.open(str(scenario), "--page", "explore", "--threads", "1")
        # The keys queue up, so that Escape comes two frames after the change has started the simulation.
        viewer.process.send_signal(signal.SIGSTOP)
        viewer.keys("Down", "Down", "Down", "Right", "Down", "Escape", "3")
        viewer.process.send_signal(signal.SIGCONT)
        state = viewer.expect(page="layer", busy=False)
        self.assertEqual((state["before"], state["now"]["changes"]), (None, {}))
        viewer.quit()

    def test_a_dropped_file_opens(self) -> None:
        write_layers(self.folder / "<img src=x>", 2)
        (self.folder / "cut.h5").write_bytes((self.folder / "bar.h5").read_bytes()[:3000])
        viewer = self.open("bar.ini", "--page", "layer")
        self.desktop.drop(viewer.window, self.folder / "<img src=x>")
        viewer.expect(job="<img src=x>")
        self.assertEqual(self.desktop.xdotool("getwindowname", viewer.window), "<img src=x> - dryvat\n")
        self.desktop.drop(viewer.window, self.folder / "cut.h5")
        self.assertEqual(viewer.wait(lambda state: "cut off or damaged" in state["notice"])["job"], "<img src=x>")
        self.desktop.drop(viewer.window, self.folder / "bar.h5")
        viewer.expect(job="bar", notice="")
        viewer.quit()


if __name__ == "__main__":
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        sys.exit(77)
    unittest.main(argv=sys.argv[:1] + sys.argv[2:], verbosity=2)
