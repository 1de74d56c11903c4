#!/usr/bin/env python3
"""Measure dryvat's speed and memory, as ratios within one run. Build first, and keep the machine idle.

A JOB is a zip or folder of layer PNGs; JOB@PRINTER runs it on that printer. All default physics is on, and the
trace is written. The first job also serves the figures on scaling, the flow model, sweeps and the viewer.
"""
import argparse
import filecmp
import json
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BASELINE_LAYERS = 12

Command = list[str | Path]


@dataclass(frozen=True)
class Cost:
    wall_s: float
    peak_mb: float


@dataclass(frozen=True)
class Job:
    path: Path
    options: tuple[str, ...]

    @staticmethod
    def parse(text: str) -> "Job":
        path, _, printer = text.partition("@")
        return Job(Path(path), ("--printer", printer) if printer else ())


@dataclass(frozen=True)
class Bench:
    programs: Path
    scratch: Path
    repeats: int

    def once(self, command: Command) -> Cost:
        start_s = time.perf_counter()
        child = subprocess.Popen([self.programs / command[0], *command[1:]], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            sys.exit(f"failed: {' '.join(map(str, command))}")
        return Cost(time.perf_counter() - start_s, usage.ru_maxrss / 1024)

    def costs(self, *commands: Command) -> list[Cost]:
        """They take turns, so that a slow spell hits all alike. The shortest counts: noise only ever adds."""
        rounds = [[self.once(command) for command in commands] for _ in range(self.repeats)]
        return [min(costs, key=lambda cost: cost.wall_s) for costs in zip(*rounds)]

    def trace(self, threads: int) -> Path:
        return self.scratch / f"{threads}.h5"

    def run_of(self, job: Job, *options: str, threads: int = 1) -> Command:
        return ["dryvat", "run", job.path, *job.options, *options, "--threads", str(threads), "-o", self.trace(threads)]

    def json(self, *arguments: str | Path) -> dict:
        return json.loads(subprocess.check_output([self.programs / "dryvat", *arguments, "--json"]))


def baseline_s(bench: Bench, script: Path, job: Job) -> float:
    """The script takes a job and a stride, and prints its time for the whole job as total_s."""
    layers = bench.json("info", job.path)["job"]["layers"]
    command = [script] if os.access(script, os.X_OK) else ["/usr/bin/python3", script]
    stride = max(layers // BASELINE_LAYERS, 1)
    return json.loads(subprocess.check_output([*command, job.path, str(stride)]))["total_s"]


def print_speeds(bench: Bench, jobs: list[Job], baseline: Path | None) -> None:
    print("| Job | One thread, s | Baseline, s | Times as fast | Floor, s | Times the floor | Peak, MB "
          "| Two threads, times as fast | Same trace |\n" + "|---" * 9 + "|")
    for job in jobs:
        one, two, floor = bench.costs(bench.run_of(job), bench.run_of(job, threads=2), ["dryvat-floor", job.path])
        floor_s = floor.wall_s
        slow_s = baseline_s(bench, baseline, job) if baseline else float("nan")
        same = filecmp.cmp(bench.trace(1), bench.trace(2), shallow=False)
        print(f"| {job.path.name} | {one.wall_s:.2f} | {slow_s:.0f} | {slow_s / one.wall_s:.0f} | {floor_s:.2f} "
              f"| {one.wall_s / floor_s:.1f} | {one.peak_mb:.0f} | {one.wall_s / two.wall_s:.2f} "
              f"| {'yes' if same else 'NO'} |", flush=True)


def thinned(job: Job, step: int, target: Path) -> Job:
    """Every step-th layer of the first whole number of tens, as a plain zip."""
    folder = job.path if job.path.is_dir() else zipfile.Path(job.path)
    layers = sorted((entry for entry in folder.iterdir() if entry.name.endswith(".png")), key=lambda entry: entry.name)
    with zipfile.ZipFile(target, "w") as archive:
        for number, layer in enumerate(layers[:len(layers) // 10 * 10][step // 2::step]):
            archive.writestr(f"{number}.png", layer.read_bytes())
    return Job(target, job.options)


def print_ratios(bench: Bench, job: Job) -> None:
    print(f"\n| On {job.path.name} | |\n|---|---|")
    few, many = bench.costs(*(bench.run_of(thinned(job, step, bench.scratch / f"{step}.zip")) for step in (10, 1)))
    print(f"| Ten times the layers: time | {many.wall_s / few.wall_s:.1f} times |")
    print(f"| Ten times the layers: memory | {many.peak_mb / few.peak_mb:.2f} times |")
    without_flow, single = bench.costs(bench.run_of(job, "--set", "vat.flow_model=off"), bench.run_of(job))
    print(f"| The flow model adds | {100 * (single.wall_s / without_flow.wall_s - 1):.0f} % |")
    sweep = bench.once([
        "dryvat", "sweep", job.path, *job.options, "--threads", "1", "-o", bench.scratch / "sweep.csv",
        "--vary", "process.lift_mm=2:8:10", "--vary", "process.lift_speed_mm_s=0.5:3:10",
        "--vary", "process.rest_s=0:2:10"])
    print(f"| A sweep of 1,000 motion settings | {sweep.wall_s / single.wall_s:.1f} single runs |")


def print_viewer(bench: Bench, job: Job) -> None:
    """A viewer is judged by the clock, so these are no ratios."""
    bench.once(bench.run_of(job))
    figures = bench.json("view", bench.trace(1), "--benchmark")
    print(f"| The viewer opens its trace | {figures['open_s']:.2f} s |")
    print(f"| Playback, with the software renderer | {figures['playback_fps']:.0f} frames a second |")
    print(f"| A layer change | {figures['layer_change_ms']:.0f} ms |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("jobs", nargs="*", metavar="JOB", type=Job.parse,
                        default=[Job(ROOT / "scenarios/jobs/rook.sl1s", ())])
    parser.add_argument("--baseline", type=Path, metavar="SCRIPT", help="a dense pipeline to compare with")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.build / "bin", Path(scratch), options.repeats)
        print_speeds(bench, options.jobs, options.baseline)
        print_ratios(bench, options.jobs[0])
        if (bench.programs / "dryvat-viz").exists():
            print_viewer(bench, options.jobs[0])


if __name__ == "__main__":
    main()
