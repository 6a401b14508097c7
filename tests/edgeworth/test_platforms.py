"""The paths that Windows takes. tests/faults and the whole loop take them too."""

import http.client
import os
import platform
import re
import runpy
import signal
import subprocess
import sys
import venv
from contextlib import closing
from pathlib import Path
from zipfile import ZipFile

import psutil
import pytest
import requests
from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db import connection

from edgeworth.server import threaded
from edgeworth.server.upload_handler import RestingFile
from edgeworth.whole_files import replacing
from jobs import system
from jobs.engine import files
from tests.processes import ROOT, Site
from tests.waiting import are_gone, wait_for


@pytest.fixture
def like_windows(monkeypatch):
    monkeypatch.setattr(system, "LIKE_WINDOWS", True)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("portable")
    with closing(Site(folder, EDGEWORTH_PORTABLE="1")) as site:
        site.env["EDGEWORTH_HOME"] = str(folder / "Jürgen's prices; 100%41 #1")
        apart = subprocess.CREATE_NEW_PROCESS_GROUP if sys.platform == "win32" else 0
        site.server = site.start("serve", "--port", site.port, creationflags=apart)
        wait_for(lambda: "Ctrl-C" in site.log.read_text("utf-8"), seconds=300)
        yield site


def fullfsync():
    return connection.cursor().execute("PRAGMA fullfsync").fetchone()


def ask(site, method, path, headers, body=None):
    with closing(http.client.HTTPConnection("127.0.0.1", site.port, timeout=30)) as client:
        client.request(method, path, body, headers)
        return client.getresponse().status


@pytest.mark.parametrize(("token", "status"), [({}, 413), ({"Authorization": "Token x"}, 401)])
def test_a_long_upload_is_refused_before_it_is_sent(site, token, status):
    headers = {"Content-Type": "multipart/form-data; boundary=x", "Content-Length": str(2**32)}
    assert ask(site, "POST", "/api/v1/studies/nsw/imports/", headers | token) == status


def test_a_client_that_sends_too_much_still_hears_why(site):
    reply = requests.post(f"{site.url}/api/v1/studies/", b" " * 2**24, timeout=60)
    assert (reply.status_code, "larger than the limit" in reply.text) == (413, True)


def test_a_connection_stays_in_step_after_a_head_request(site):
    with closing(http.client.HTTPConnection("127.0.0.1", site.port, timeout=30)) as client:
        client.connect()
        client.send(b"HEAD /health HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")
        with client.sock.makefile("rb") as reply:
            assert re.fullmatch(rb"HTTP/1.1 200 .*\r\n\r\n", reply.read(), re.DOTALL)


def test_a_header_spelled_with_underscores_is_dropped(site):
    assert ask(site, "POST", "/health", {"Content_Length": str(2**40)}) == 403  # not 413


def test_sqlite_is_told_to_flush_the_disks_cache(site):
    assert site.call(fullfsync) == [1]


def test_stopping_leaves_no_process_and_no_stray_file(site):
    wait_for(lambda: requests.get(f"{site.url}/health", timeout=60).json()["workers"] == 2)
    everything = psutil.Process(site.server.pid).children(recursive=True)
    site.server.send_signal(signal.CTRL_BREAK_EVENT if sys.platform == "win32" else signal.SIGINT)
    assert site.server.wait(60) == 0
    wait_for(lambda: are_gone(everything), seconds=10)
    assert {*site.folder.iterdir()} == {site.log, Path(site.env["EDGEWORTH_HOME"])}
    assert "Traceback" not in site.log.read_text("utf-8")


@pytest.mark.parametrize("portable", ["0", "1"])
def test_a_narrow_code_page_stops_no_output(embedded_site, portable):
    code = "from jobs import system; system.print_any_letter(); print('\\uc11c\\uc6b8')"
    environment = embedded_site.env | {"PYTHONIOENCODING": "cp1252", "EDGEWORTH_PORTABLE": portable}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment).strip()
    whole = portable == "1" or sys.platform == "win32"
    assert printed == ("서울".encode() if whole else rb"\uc11c\uc6b8")


@pytest.mark.parametrize(
    ("name", "safe"),
    [
        ("Preise März.csv", "Preise März.csv"),
        ('C:12:30 "a"?.csv', "C_12_30 _a__.csv"),
        ("con.tar.gz", "_con.tar.gz"),
        ("console.csv", "console.csv"),
        ("..", "_"),
        ("x" * 300 + ".csv", "x" * 116 + ".csv"),
    ],
)
def test_names_that_windows_refuses(like_windows, name, safe):
    assert system.file_name(name) == safe


def test_wildcards(like_windows, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b[1].csv", "a[1].csv", "c1.csv"):
        Path(name).touch()
    expanded = system.with_wildcards_expanded(["scan", "?[1].csv", "*.xlsx"])
    assert expanded == ["scan", "a[1].csv", "b[1].csv", "*.xlsx"]


def refusing(times, then):
    refusals = iter(range(times))

    def attempt(*arguments, **options):
        if next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied")
        return then(*arguments, **options)

    return attempt


def test_an_output_that_another_program_holds(like_windows, tmp_path, monkeypatch):
    output = tmp_path / "labels.csv"
    monkeypatch.setattr(Path, "replace", refusing(2, os.replace))
    with replacing(output) as scratch:
        scratch.write_text("old")
    with monkeypatch.context() as held:
        held.setattr(Path, "open", refusing(1, None))
        with pytest.raises(PermissionError, match=r"close it.*labels\.csv"), replacing(output):
            pytest.fail("the work began")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_stored_file_that_is_being_read_fails_no_deletion(settings, monkeypatch, caplog):
    (folder := settings.MEDIA_ROOT / "old").mkdir(parents=True)
    for name in "ab":
        (folder / name).touch()
    monkeypatch.setattr(os, "remove", refusing(1, os.remove))
    files.delete_folder("old")
    assert (len(list(folder.iterdir())), "could not be deleted" in caplog.text) == (1, True)


def test_a_backup_waits_for_a_file_that_is_being_written(
    like_windows, transactional_db, tmp_path, monkeypatch
):
    name = default_storage.save("studies/1/uploads/new", ContentFile(b"prices"))
    monkeypatch.setattr(File, "read", refusing(2, lambda self, size: self.file.read(size)))
    call_command("backup", tmp_path / "backup.zip")
    with ZipFile(tmp_path / "backup.zip") as packed:
        assert packed.read(f"files/{name}") == b"prices"


def test_an_upload_that_a_virus_scanner_holds_is_stored(settings, tmp_path, monkeypatch):
    settings.FILE_UPLOAD_TEMP_DIR = tmp_path
    monkeypatch.setattr(os, "rename", refusing(1, None))
    monkeypatch.setattr(Path, "unlink", refusing(1, None))
    with closing(RestingFile(name="prices.csv")) as upload:
        upload.write(b"prices")
        upload.rest()
        name = default_storage.save("new", upload)
    assert (settings.MEDIA_ROOT / name).read_bytes() == b"prices"


def test_windows_keeps_the_data_where_no_python_takes_it_along(monkeypatch):
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        home = system.usual_home()
    assert home == Path.home() / ".edgeworth"


def test_the_web_server_outgrows_the_open_files_of_macos(monkeypatch):
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_NOFILE)
    monkeypatch.setattr(threaded.Server, "safe_start", lambda self: None)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, before[1]))
    try:
        threaded.run("127.0.0.1:0")
        room, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, before)
    assert room > threaded.Server.keep_alive_conn_limit + 3 * threaded.THREADS


def test_a_clone_is_found_under_any_name_in_any_code_page(tmp_path):
    (clone := tmp_path / "J\u00fcrgen").mkdir()
    (clone / "ours.py").touch()
    made = venv.EnvBuilder(symlinks=sys.platform != "win32")
    made.create(folder := tmp_path / "venv")
    (packages,) = folder.glob("[Ll]ib/**/site-packages")
    (packages / "_editable_impl_edgeworth.pth").write_text(f"{clone}\n{clone}", "utf-8")
    runpy.run_path(str(ROOT / "scripts" / "run.py"))["spell_out_paths"](folder)
    command = [made.ensure_directories(folder).env_exe, "-X", "utf8", "-c", "import ours"]
    subprocess.run(command, env=os.environ | {"LC_ALL": "C"}, check=True)


CROWD_OF_THREADS = """
import ctypes, threading, django
django.setup()
together = threading.Barrier(200)
for _ in range(199):
    threading.Thread(target=lambda: (bytes(9999), together.wait())).start()
together.wait()
ctypes.CDLL(None).malloc_stats()
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc has these heaps")
def test_threads_share_a_heap_for_each_core(monkeypatch):
    monkeypatch.delenv("MALLOC_ARENA_MAX", raising=False)
    command = [sys.executable, "-c", CROWD_OF_THREADS]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert 1 <= done.stderr.count("Arena ") <= len(os.sched_getaffinity(0))
