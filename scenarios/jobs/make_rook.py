#!/usr/bin/env python3
"""Make rook.sl1s, the bundled job: a chess rook of our own, sliced by PrusaSlicer (Debian's prusa-slicer)."""
import math
import struct
import subprocess
import tempfile
from pathlib import Path

Point = tuple[float, float, float]
Triangle = tuple[Point, Point, Point]

SIDES = 72
# Radius and height in mm, from the middle of the foot round to the middle of the roof.
BODY = [(0, 0), (4.4, 0), (4.4, 1), (3.8, 1.5), (3.8, 2), (3, 2.8), (2.4, 5), (2.3, 7.6), (3.4, 9.2), (3.4, 10.4), (0, 10.4)]
MERLON = [(2.3, 10.2), (3.4, 10.2), (3.4, 12), (2.3, 12)]
PROFILE = """printer_technology = SLA
printer_model = SL1S
display_width = 128
display_height = 81
display_pixels_x = 2560
display_pixels_y = 1620
display_orientation = portrait
bed_shape = 0x0,128x0,128x81,0x81
layer_height = 0.1
initial_layer_height = 0.1
exposure_time = 3
initial_exposure_time = 25
faded_layers = 10
fast_tilt_time = 2.5
slow_tilt_time = 5
area_fill = 45
supports_enable = 0
pad_enable = 0
elefant_foot_compensation = 0
"""


def revolve(outline: list[tuple[float, float]], first_side: int, sides: int) -> list[Triangle]:
    """A closed shell: a whole turn, or part of one with a convex outline as its two ends."""
    def ring(side: int) -> list[Point]:
        angle_rad = 2 * math.pi * (side % SIDES) / SIDES
        return [(r_mm * math.cos(angle_rad), r_mm * math.sin(angle_rad), z_mm) for r_mm, z_mm in outline]

    triangles: list[Triangle] = []
    for side in range(first_side, first_side + sides):
        here, there = ring(side), ring(side + 1)
        for i in range(len(outline)):
            triangles += [(here[i - 1], there[i - 1], there[i]), (here[i - 1], there[i], here[i])]
    if sides < SIDES:
        for end in ring(first_side), ring(first_side + sides)[::-1]:
            triangles += [(end[0], end[i], end[i + 1]) for i in range(1, len(end) - 1)]
    return [triangle for triangle in triangles if len(set(triangle)) == 3]


def main() -> None:
    triangles = revolve(BODY, 0, SIDES) + [t for side in range(0, SIDES, 12) for t in revolve(MERLON, side, 7)]
    facets = b"".join(struct.pack("<12x9f2x", *(value for point in t for value in point)) for t in triangles)
    with tempfile.TemporaryDirectory() as folder:
        mesh, profile = Path(folder, "rook.stl"), Path(folder, "profile.ini")
        mesh.write_bytes(struct.pack("<80xI", len(triangles)) + facets)
        profile.write_text(PROFILE)
        subprocess.run(["prusa-slicer", "--export-sla", "--load", profile, "--center", "64,40", "-o",
                        Path(folder, "rook.sl1"), mesh], check=True)
        Path(__file__).with_name("rook.sl1s").write_bytes(Path(folder, "rook.sl1").read_bytes())


if __name__ == "__main__":
    main()
