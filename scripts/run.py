"""Install into .venv, then start the site or run the tests, on any system.

    python scripts/run.py start [--port N]
    python scripts/run.py test [pytest's arguments]
    python scripts/run.py setup [requirements file]

An older Python can run this, and it then looks for one that suits.
"""

from __future__ import annotations

import hashlib
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
WINDOWS = sys.platform == "win32"
PYTHON = str(VENV / ("Scripts/python.exe" if WINDOWS else "bin/python"))
VERSIONS = ["3.13", "3.12", "3.11", "3.14"]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
SUITS = (
    "import sys; sys.exit("
    f"'%d.%d' % sys.version_info[:2] not in {VERSIONS} or sys.maxsize < 2**32 or "
    "'(ARM64)' in sys.version)"  # Windows' own build for ARM, for which Arrow has no wheel
)


def succeeds(command: list[str], **options: object) -> bool:
    try:
        return subprocess.run(command, cwd=ROOT, **options).returncode == 0
    except OSError:
        return False


def suitable_python() -> list[str]:
    named = [["py", f"-{each}"] if WINDOWS else [f"python{each}"] for each in VERSIONS]
    chosen = os.environ.get("PYTHON")
    for python in [[chosen]] if chosen else [[sys.executable], *named]:
        if succeeds([*python, "-c", SUITS], **QUIET):
            return python
    sys.exit(
        "Edgeworth needs Python 3.11 to 3.14, 64-bit (on Windows, the x64 build). "
        "Install one, or set PYTHON to its path."
    )


def setup(requirements: str = "requirements.txt") -> None:
    """Quick when .venv already holds Edgeworth and these requirements."""
    stamp = VENV / f"installed-{requirements}"
    sources = [(ROOT / name).read_bytes() for name in (requirements, "pyproject.toml")]
    wanted = hashlib.sha256(b"".join([*sources, bytes(ROOT)])).hexdigest().encode()
    if stamp.exists() and stamp.read_bytes() == wanted:
        return
    if not succeeds([PYTHON, "-c", f"import pip; {SUITS}"], **QUIET):
        make = [*suitable_python(), "-m", "venv", "--clear", str(VENV)]
        if not succeeds(make):
            sys.exit(f"This failed: {shlex.join(make)}")

    print("Installing into .venv. This happens once and can take a few minutes.", file=sys.stderr)
    pip, what = [PYTHON, "-m", "pip", "install", "--quiet"], ["-r", requirements, "-e", "."]
    uv = [PYTHON, "-m", "uv", "pip", "install", "--quiet", "--python", PYTHON]
    for_uv = {"UV_COMPILE_BYTECODE": "1", **os.environ, "UV_NATIVE_TLS": "1"}
    # uv is several times faster; pip is the fallback because only it reads a site's pip settings.
    quickly = succeeds([*pip, "uv"]) and succeeds([*uv, *what], env=for_uv, **QUIET)
    if not (quickly or succeeds([*pip, *what])):
        sys.exit("The installation failed. The messages above say why.")
    spell_out_paths(VENV)
    stamp.write_bytes(wanted)


def spell_out_paths(venv: Path) -> None:
    """The install names the clone in UTF-8, which Python 3.11 reads in Windows' code page."""
    for pattern in ("Lib", "lib/python*"):
        for file in venv.glob(f"{pattern}/site-packages/*edgeworth*.pth"):
            if not (text := file.read_text("utf-8")).isascii():
                paths = sorted(set(text.splitlines()))
                file.write_text(f"import sys; sys.path += {paths!a}\n", "ascii")


def start(*arguments: str) -> None:
    setup()
    # -P: a folder named like one of our packages, where the user stands, is not ours.
    become([PYTHON, "-P", "-m", "edgeworth", "serve", "--demo", *arguments])


def test(*arguments: str) -> None:
    setup("requirements-dev.txt")
    os.chdir(ROOT)
    # The tests fill every core, so a library's own threads would only spin waiting for one.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYTHONUTF8", "1")  # the tests' own files name no encoding
    # Of an option given twice, pytest takes the later.
    spread = ["-n", "auto", "--dist", "loadfile", "--no-loadscope-reorder"]
    become([PYTHON, "-m", "pytest", *spread, *arguments])


def become(command: list[str]) -> None:
    if WINDOWS:  # where exec would give the prompt back at once
        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the command too
        sys.exit(subprocess.run(command).returncode)
    os.execv(command[0], command)


if __name__ == "__main__":
    actions = {"setup": setup, "start": start, "test": test}
    if len(sys.argv) < 2 or sys.argv[1] not in actions:
        sys.exit(__doc__)
    actions[sys.argv[1]](*sys.argv[2:])
