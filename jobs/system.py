"""What differs between Linux, macOS and Windows. See docs/platforms.md.

EDGEWORTH_PORTABLE=1 makes any system take the paths that Windows takes, so that they can be tested.
"""

import glob
import io
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any, TypeVar

T = TypeVar("T")

LIKE_WINDOWS = sys.platform == "win32" or os.environ.get("EDGEWORTH_PORTABLE") == "1"
# macOS can fork too, but its own libraries then crash in the child.
FORKS = sys.platform == "linux" and not LIKE_WINDOWS

# What `kill`, a closed terminal or Ctrl-Break sends.
if sys.platform == "win32":
    STOP_SIGNALS = [signal.SIGTERM, signal.SIGBREAK]
else:
    STOP_SIGNALS = [signal.SIGTERM, signal.SIGHUP]
M_ARENA_MAX = -8  # in malloc.h
BUSY_SECONDS = 2  # a virus scanner opens each new file for a moment
_DEVICES = re.compile(r"(con(in\$|out\$)?|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)


def usual_home() -> Path:
    if sys.platform == "win32":
        # Not AppData. The Microsoft Store's Python keeps what it writes there to itself, so that
        # the next Python finds no labels, and uninstalling it deletes them.
        return Path.home() / ".edgeworth"
    import platformdirs  # commands on files have no home

    return Path(platformdirs.user_data_dir("edgeworth"))


def allow_open_files(count: int) -> None:
    """macOS starts a process with room for 256."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < count:  # no limit is -1 on Linux
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (count, hard))


def limit_heaps() -> None:
    """One for each core. Call it before threads start.

    glibc makes up to eight a core. Each job's threads land on other ones, and each keeps the most
    that it ever held, so a worker would swell for years.
    """
    if sys.platform == "linux" and "MALLOC_ARENA_MAX" not in os.environ:
        import ctypes

        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):  # musl has none
            mallopt(M_ARENA_MAX, len(os.sched_getaffinity(0)))


def start_apart(command: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
    """Start a process that Ctrl-C does not reach, so that its parent decides how it ends."""
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        options["start_new_session"] = True
    return subprocess.Popen(command, **options)


def lower_priority(*, far: bool) -> None:
    """For this process and those that it starts. With `far`, against other sessions too."""
    if sys.platform == "win32":
        import psutil

        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(10)
        # Linux shares the processor among sessions first, and each PostgreSQL connection is one.
        if far and os.getsid(0) == os.getpid():  # or the user's whole terminal would be slowed
            with suppress(OSError), Path("/proc/self/autogroup").open("r+b", buffering=0) as group:
                group.write(b"10")


@contextmanager
def locked(path: Path, *, wait: bool) -> Iterator[bool]:
    """Yield whether this thread alone holds the lock, which a process loses when it dies."""
    from filelock import FileLock, Timeout  # slow to load, and commands on files take no lock

    path.parent.mkdir(exist_ok=True)
    with ExitStack() as held:
        try:
            held.enter_context(FileLock(path, timeout=-1 if wait else 0))
            alone = True
        except Timeout:
            alone = False
        yield alone


def sync(file: IO[bytes]) -> None:
    """Put what was written on the disk itself. On macOS, fsync leaves it in the disk's cache."""
    file.flush()
    os.fsync(file.fileno())
    if sys.platform == "darwin":
        import fcntl

        with suppress(OSError):  # network disks cannot
            fcntl.fcntl(file, fcntl.F_FULLFSYNC)


def check_replaceable(path: Path) -> None:
    """Refuse before the work, and not after it, a file that Excel or the like holds open."""
    if LIKE_WINDOWS and path.is_file():
        with _explaining_refusal(path):
            path.open("r+b").close()


def replace(draft: Path, path: Path) -> None:
    with _explaining_refusal(path):
        patiently(lambda: draft.replace(path))


def patiently(action: Callable[[], T], seconds: float = BUSY_SECONDS) -> T:
    """Try again while Windows refuses a file that another process holds."""
    deadline = time.monotonic() + seconds * LIKE_WINDOWS
    while True:
        try:
            return action()
        except PermissionError:
            if time.monotonic() >= deadline:
                raise
            time.sleep(0.1)


@contextmanager
def _explaining_refusal(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        advice = ". If another program has it open, close it there." * LIKE_WINDOWS
        raise PermissionError(error.errno, f"{error.strerror}{advice}", str(path)) from error


def file_name(name: str) -> str:
    """A name from elsewhere, changed as little as lets it be a file in a temporary folder."""
    if not LIKE_WINDOWS:
        return name
    name = re.sub(r'[\0-\x1f<>:"/\\|?*]', "_", name)[-120:].rstrip(". ") or "_"  # a path takes 260
    return f"_{name}" if _DEVICES.match(name) else name


def with_wildcards_expanded(arguments: Sequence[str]) -> list[str]:
    """Windows' shells leave `*.csv` to the program. A pattern that matches nothing stays."""
    expanded = []
    for argument in arguments:
        is_pattern = LIKE_WINDOWS and re.search(r"[*?]", argument) and argument[0] != "-"
        # Brackets are plain letters there.
        found = glob.glob(argument.replace("[", "[[]")) if is_pattern else []  # noqa: PTH207
        expanded += sorted(found) or [argument]
    return expanded


def print_any_letter() -> None:
    """Redirected output on Windows is in a code page that lacks most of the world's letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = "utf-8" if LIKE_WINDOWS else stream.encoding
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
