"""An X server of the test's own, and a user at it: keys and mouse through xdotool, and a dropped file."""

import ctypes
import json
import os
import struct
import subprocess
import time
from pathlib import Path
from typing import Any, Callable

State = dict[str, Any]
PATIENCE_S = 90


class Desktop:
    def __init__(self, folder: Path) -> None:
        read_end, write_end = os.pipe()
        self.folder = folder
        self.server = subprocess.Popen(
            ["Xvfb", "-displayfd", str(write_end), "-screen", "0", "1400x900x24", "-nolisten", "tcp", "-noreset",
             "-fbdir", str(folder)], pass_fds=[write_end], stderr=subprocess.DEVNULL)
        os.close(write_end)
        with os.fdopen(read_end) as pipe:
            number = pipe.readline().strip()
        if not number:
            raise RuntimeError("Xvfb did not start")
        self.display = f":{number}"
        # Nothing of the developer's own desktop is to be touched, its message buses included.
        self.environment = {
            **{name: value for name, value in os.environ.items() if name not in ("WAYLAND_DISPLAY", "SDL_VIDEODRIVER")},
            "DISPLAY": self.display, "DBUS_SESSION_BUS_ADDRESS": "disabled:", "DBUS_SYSTEM_BUS_ADDRESS": "disabled:",
            "XMODIFIERS": "@im=none", "SDL_RENDER_DRIVER": "software", "SDL_FRAMEBUFFER_ACCELERATION": "0"}

    def close(self) -> None:
        self.server.terminate()
        self.server.wait()

    def xdotool(self, *words: object) -> str:
        return subprocess.run(["xdotool", *map(str, words)], env=self.environment, check=True, timeout=PATIENCE_S,
                              capture_output=True, text=True).stdout

    def colour_at(self, x: float, y: float) -> int:
        """From the server's own picture of its screen, an XWD file."""
        dump = (self.folder / "Xvfb_screen0").read_bytes()
        header = struct.unpack_from(">25I", dump)
        start = header[0] + 12 * header[19] + int(y) * header[12] + 4 * int(x)
        return int.from_bytes(dump[start:start + 4], "big" if header[7] else "little") & 0xFFFFFF

    def drop(self, window: int, path: Path) -> None:
        """Plays a file manager's part in the XDND protocol."""
        x11 = ctypes.CDLL("libX11.so.6")
        x11.XOpenDisplay.restype = ctypes.c_void_p
        for name in ("XInternAtom", "XDefaultRootWindow", "XCreateSimpleWindow"):
            getattr(x11, name).restype = ctypes.c_ulong
        word = ctypes.c_ulong
        display = ctypes.c_void_p(x11.XOpenDisplay(self.display.encode()))
        atom: Callable[[str], int] = lambda name: int(x11.XInternAtom(display, name.encode(), 0))

        def send(receiver: int, *fields: int) -> None:
            x11.XSendEvent(display, word(receiver), 0, word(0), (word * 24)(*fields))
            x11.XFlush(display)

        def receive(kind: int) -> list[int]:
            event = (word * 24)()
            deadline = time.monotonic() + PATIENCE_S
            while not x11.XCheckTypedEvent(display, kind, event):
                assert time.monotonic() < deadline, "the window does not answer the drop"
                time.sleep(0.01)
            return list(event)

        client_message, selection_request, selection_notify = 33, 30, 31
        root = word(x11.XDefaultRootWindow(display))
        source = x11.XCreateSimpleWindow(display, root, 0, 0, 1, 1, 0, word(0), word(0))
        x11.XSetSelectionOwner(display, word(atom("XdndSelection")), word(source), word(0))
        for name, data in (("XdndEnter", (5 << 24, atom("text/uri-list"))), ("XdndDrop", ())):
            send(window, client_message, 0, 0, 0, window, atom(name), 32, source, *data)
        requestor, selection, target, place, stamp = receive(selection_request)[5:10]
        uri = path.as_uri().encode() + b"\r\n"
        x11.XChangeProperty(display, word(requestor), word(place), word(target), 8, 0, uri, len(uri))
        send(requestor, selection_notify, 0, 0, 0, requestor, selection, target, place, stamp)
        receive(client_message)
        x11.XCloseDisplay(display)


class Viewer:
    """A running dryvat view, whose window lies in the screen's corner."""

    def __init__(self, desktop: Desktop, dryvat: str, *arguments: str) -> None:
        self.desktop = desktop
        self.state_path = desktop.folder / "state.json"
        self.state_path.unlink(missing_ok=True)
        size = [] if "--size" in arguments else ["--size", "1120x700"]
        self.process = subprocess.Popen(
            [dryvat, "view", *arguments, *size, "--state", str(self.state_path), "--json"],
            env=desktop.environment, cwd=desktop.folder, stdout=subprocess.PIPE, text=True)
        try:
            self.wait(lambda state: True)
            self.window = int(desktop.xdotool("search", "--sync", "--onlyvisible", "--name", " - dryvat$").split()[0])
            desktop.xdotool("windowmove", self.window, 0, 0, "windowfocus", "--sync", self.window)
        except BaseException:
            self.kill()
            raise

    def kill(self) -> None:
        if self.process.stdout and not self.process.stdout.closed:
            self.process.kill()
            self.process.communicate()

    def wait(self, holds: Callable[[State], object]) -> State:
        state: State = {}
        deadline = time.monotonic() + PATIENCE_S
        while time.monotonic() < deadline and self.process.poll() is None:
            if self.state_path.exists():
                state = json.loads(self.state_path.read_text())
                if holds(state):
                    return state
            time.sleep(0.01)
        state.pop("controls", None)
        raise AssertionError(f"the viewer (exit status {self.process.poll()}) stayed at {state}")

    def expect(self, **values: object) -> State:
        return self.wait(lambda state: all(state[name] == value for name, value in values.items()))

    def keys(self, *keys: str) -> None:
        self.desktop.xdotool("key", *keys)

    def place(self, control: str, across: float = 0.5, down: float = 0.5) -> tuple[int, int]:
        x, y, width, height = self.wait(lambda state: control in state["controls"])["controls"][control]
        return round(x + across * width), round(y + down * height)

    def click(self, control: str, across: float = 0.5, down: float = 0.5, button: int = 1) -> None:
        self.desktop.xdotool("mousemove", *self.place(control, across, down), "click", "--delay", 1, button)

    def drag(self, control: str, right: int, down: int) -> None:
        x, y = self.place(control)
        self.desktop.xdotool("mousemove", x, y, "mousedown", 1, "mousemove", x + right, y + down, "mouseup", 1)

    def quit(self) -> State:
        self.keys("q")
        output = self.process.communicate(timeout=PATIENCE_S)[0]
        assert self.process.returncode == 0, f"exit status {self.process.returncode}"
        return dict(json.loads(output))
