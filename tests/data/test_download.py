"""Downloading, against a server on loopback."""

import hashlib
import multiprocessing
import os
import re
import shutil
import signal
import socket
import ssl
import subprocess
import sys
import threading
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from unittest.mock import Mock

import pytest
import textbook
import urllib3
from simulated import loaded_among, stand_ins
from the_book import CHAPTERS

from tslib import datasets
from tslib.datasets import _download

FILES = {f"london/{n}.bin": bytes([n]) * 50_000 for n in range(3)}
NOW = 1_800_000_000

# A fork inherits the loopback addresses, where a new interpreter would have the real ones.
forks = pytest.mark.skipif(sys.platform != "linux", reason="it forks, which is safe on Linux alone")
pytestmark = pytest.mark.filterwarnings("ignore:This process.*multi-threaded")


class Handler(BaseHTTPRequestHandler):
    """Answers as the next entry of the server's `script` says, and after those, as its `mode`."""

    protocol_version = "HTTP/1.1"  # Which keeps a connection open.
    disable_nagle_algorithm = True

    def setup(self):
        self.server.connections.append(self.client_address)
        if self.server.tls:
            self.request = self.server.tls.wrap_socket(self.request, server_side=True)
        super().setup()

    def finish(self):
        super().finish()
        self.request.close()

    def do_GET(self):
        self.server.requests.append(("GET", self.path))
        mode = self.server.script.pop(0) if self.server.script else self.server.mode
        if isinstance(mode, tuple):
            self.refuse(*mode)
        elif mode in ("silent", "hangs up"):
            self.close_connection = True
            if mode == "silent":
                self.server.released.wait(30)
        else:
            self.send_file(mode, FILES[self.path[1:]])

    def refuse(self, status, retry_after=None):
        self.send_response(status)
        if retry_after is not None:
            self.send_header("Retry-After", retry_after)
        self.send_header("Content-Length", "2")
        self.end_headers()
        self.wfile.write(b"No")

    def send_file(self, mode, body):
        self.send_response(200)
        if mode != "truncated, no length":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(b"x" * 100 if mode == "wrong" else body[:100])
        if mode == "stalled":
            self.server.stalled.set()
            self.server.released.wait(30)
        elif mode == "paired" and self.path.endswith("0.bin"):
            self.server.both_downloading.wait(30)
        if mode in ("good", "wrong", "paired"):
            self.wfile.write(body[100:])
        else:
            self.close_connection = True

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.handle_error = Mock()  # Clients hang up on it.
    server.mode, server.script, server.tls = "good", [], None
    server.requests, server.connections, server.pauses = [], [], []
    clock = Mock(sleep=server.pauses.append, time=lambda: NOW)
    monkeypatch.setattr(urllib3.util.retry, "time", clock)
    server.stalled, server.released = threading.Event(), threading.Event()
    server.both_downloading = threading.Barrier(2)
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    address = f"http://127.0.0.1:{server.server_port}"
    server.files = [
        _download.RemoteFile(path, hashlib.sha256(body).hexdigest(), f"{address}/{path}")
        for path, body in FILES.items()
    ]
    monkeypatch.setattr(_download, "registry", lambda name: server.files)
    monkeypatch.setattr(_download, "cache_folder", lambda: tmp_path)
    for name in ("TSLIB_OFFLINE", "TSLIB_DATA", "TSLIB_SOURCE", datasets._STAND_INS):
        monkeypatch.setenv(name, "")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield server
    server.released.set()
    server.shutdown()
    server.server_close()


def on_disk(root):
    return {p.relative_to(root).as_posix(): p.read_bytes() for p in root.rglob("*") if p.is_file()}


def test_prints_the_terms_downloads_and_then_uses_the_cache(server, tmp_path, capsys):
    assert _download.locate("london") == tmp_path / "london"
    assert on_disk(tmp_path) == FILES
    console = capsys.readouterr().err
    assert console.index("Transport for London") < console.index("3/3")
    server.requests.clear()
    _download.locate("london")
    assert server.requests == []


def test_pooch_is_quiet_for_our_files_alone(server, monkeypatch):
    handler = Mock(level=0)
    logger = _download.pooch.get_logger()
    monkeypatch.setattr(logger, "handlers", [handler])
    logger.info("before")
    datasets.download("london")
    logger.info("after")
    assert [call.args[0].msg for call in handler.handle.call_args_list] == ["before", "after"]


def test_one_connection_and_one_request_for_each_file(server):
    datasets.download("london")
    assert server.requests == [("GET", f"/{path}") for path in FILES]
    assert (len(server.connections), server.pauses) == (1, [])


@pytest.mark.parametrize(
    ("mode", "error", "message", "requests"),
    [
        ((404,), datasets.DataUnavailableError, "404.*Not Found", 1),
        ((429, "61"), datasets.DataUnavailableError, "429.*a pause of over 60 s", 1),
        ((503, "86400"), datasets.DataUnavailableError, "503.*a pause of over 60 s", 1),
        ("hangs up", datasets.DataUnavailableError, "no connection", 2),
        ("truncated", datasets.DataUnavailableError, "Connection broken", 1),
        ("truncated, no length", datasets.DataIntegrityError, "wrong SHA-256", 1),
        ("wrong", datasets.DataIntegrityError, "wrong SHA-256", 1),
    ],
)
def test_a_failure_is_named_and_leaves_nothing(server, tmp_path, mode, error, message, requests):
    server.mode = mode
    with pytest.raises(error, match=f"{message}.*[Aa] rerun resumes"):
        datasets.load("london")
    assert on_disk(tmp_path) == {}
    assert (len(server.requests), server.pauses) == (requests, [])


@pytest.mark.parametrize(
    ("answer", "seconds"),
    [
        ((429, "60"), 60),
        ((429, formatdate(NOW + 45, usegmt=True)), 45),
        ((429, "0"), 2),
        ((429, "soon"), 2),
        ((429,), 2),
        ((502,), 2),
    ],
    ids=str,
)
def test_a_busy_host_is_waited_for(server, tmp_path, capsys, answer, seconds):
    server.script = ["good", answer]
    datasets.download("london")
    assert on_disk(tmp_path) == FILES
    assert server.pauses == [seconds]
    console = capsys.readouterr().err
    assert f"Waiting {seconds} s to try again: the host answered {answer[0]}" in console


def test_pauses_double_and_come_to_an_end(server):
    server.mode = (429,)
    with pytest.raises(datasets.DataUnavailableError, match=r"429.*Too Many Requests"):
        datasets.download("london")
    assert server.pauses == [2, 4, 8, 16]


def test_a_refused_connection_is_not_waited_for(server):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # It does not listen, so nobody answers.
        url = f"http://127.0.0.1:{ours.getsockname()[1]}/file"
        server.files = [server.files[0]._replace(url=url)]
        with pytest.raises(datasets.DataUnavailableError, match="no connection"):
            datasets.download("london")
    assert server.pauses == []


@pytest.mark.parametrize(
    ("where", "error"),
    [("socket.getaddrinfo", socket.gaierror), ("socket.socket.connect", TimeoutError)],
)
def test_with_no_network_it_tries_once(server, monkeypatch, where, error):
    failing = Mock(side_effect=error)
    monkeypatch.setattr(where, failing)
    with pytest.raises(datasets.DataUnavailableError, match="no connection"):
        datasets.download("london")
    assert (failing.call_count, server.pauses) == (1, [])


@pytest.mark.parametrize(("mode", "requests"), [("silent", 2), ("stalled", 1)])
def test_auto_gives_up_on_a_silent_host_once(server, tmp_path, monkeypatch, capsys, mode, requests):
    monkeypatch.setattr(_download, "TIMEOUTS", (2, 0.3))
    look_up = Mock(wraps=socket.getaddrinfo)
    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    server.mode = mode
    assert datasets._auto_folder("london") is None
    assert datasets._auto_folder("london") is None
    assert (look_up.call_count, server.pauses, on_disk(tmp_path)) == (requests, [], {})
    assert capsys.readouterr().err.count("using SIMULATED data (could not download") == 1


def test_a_mistyped_proxy_is_not_taken_for_a_wrong_hash(server, monkeypatch):
    monkeypatch.delenv("no_proxy")
    monkeypatch.delenv("NO_PROXY", raising=False)
    monkeypatch.setenv("http_proxy", "http://127.0.0.1:port")
    with pytest.raises(datasets.DataUnavailableError, match=r"127\.0\.0\.1:port"):
        datasets.download("london")


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_a_certificate_failure_is_named_and_its_remedy_works(server, tmp_path, monkeypatch):
    command = (
        "openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out certificate.pem "
        "-subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    server.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    server.tls.load_cert_chain(tmp_path / "certificate.pem", tmp_path / "key.pem")
    server.files = [file._replace(url=file.url.replace("http", "https")) for file in server.files]
    with pytest.raises(datasets.DataUnavailableError, match=r"certificate.*REQUESTS_CA_BUNDLE"):
        datasets.download("london", tmp_path / "data")
    assert (len(server.connections), on_disk(tmp_path / "data")) == (1, {})
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "certificate.pem"))
    server.script = [(429,)]
    datasets.download("london", tmp_path / "data")
    assert on_disk(tmp_path / "data") == FILES


def test_a_failed_handshake_is_not_blamed_on_a_certificate(server):
    server.tls = Mock(wrap_socket=Mock(side_effect=OSError))
    server.files = [file._replace(url=file.url.replace("http", "https")) for file in server.files]
    with pytest.raises(datasets.DataUnavailableError, match="no connection"):
        datasets.download("london")


def test_auto_says_that_a_rerun_resumes_and_it_does(server, tmp_path, monkeypatch, capsys):
    server.script = ["good", "good", (429, "3600")]
    assert datasets._auto_folder("london") is None
    console = capsys.readouterr().err
    assert "using SIMULATED data" in console and "restart the kernel" in console
    assert f"A rerun resumes: 2 of 3 files are already in {tmp_path}" in console
    server.requests.clear()
    monkeypatch.setenv(datasets._STAND_INS, "")  # As in a new process.
    assert datasets._auto_folder("london") == tmp_path / "london"
    assert server.requests == [("GET", "/london/2.bin")]


@pytest.mark.skipif(os.name != "posix", reason="it reads POSIX permissions")
@pytest.mark.parametrize(("umask", "mode"), [(0o022, 0o644), (0o027, 0o640)])
def test_the_umask_decides_who_can_read_a_shared_copy(server, tmp_path, umask, mode):
    earlier = os.umask(umask)
    try:
        folder = datasets.download("london", tmp_path / "class")
    finally:
        os.umask(earlier)
    assert {file.stat().st_mode & 0o777 for file in folder.iterdir()} == {mode}


def test_ctrl_c_just_before_the_rename_leaves_nothing(server, tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "move", Mock(side_effect=KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        datasets.download("london")
    assert on_disk(tmp_path) == {}


def download_in_a_fork():
    def run():
        # A test runner in the background may have been told to ignore Ctrl-C.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        datasets.download("london")

    process = multiprocessing.get_context("fork").Process(target=run)
    process.start()
    return process


@forks
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_run_stopped_in_mid_file_leaves_only_whole_files(server, tmp_path, monkeypatch, name):
    monkeypatch.setattr(_download, "TIMEOUTS", (30, 30))
    server.script = ["good", "stalled"]
    process = download_in_a_fork()
    assert server.stalled.wait(30)
    os.kill(process.pid, getattr(signal, name))
    process.join(60)
    assert process.exitcode
    assert list(on_disk(tmp_path)) == ["london/0.bin"]


@forks
def test_the_next_run_clears_up_after_a_kill_just_before_the_rename(server, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "move", lambda *paths: os._exit(1))
        download_in_a_fork().join(60)
    assert len(on_disk(tmp_path)) == 1
    (tmp_path / "london/tmpnotes.md").write_bytes(b"mine")
    datasets.download("london")
    assert on_disk(tmp_path) == {**FILES, "london/tmpnotes.md": b"mine"}


@forks
def test_two_processes_at_once(server, tmp_path, monkeypatch):
    monkeypatch.setattr(_download, "TIMEOUTS", (30, 30))
    server.mode = "paired"
    processes = [download_in_a_fork() for _ in range(2)]
    for process in processes:
        process.join(60)
    assert [process.exitcode for process in processes] == [0, 0]
    assert server.requests.count(("GET", "/london/0.bin")) == 2
    assert on_disk(tmp_path) == FILES


def test_a_run_succeeds_when_another_finishes_first_and_clears_up(server, tmp_path, monkeypatch):
    move = shutil.move

    def overtaken(*paths):
        monkeypatch.setattr(shutil, "move", move)
        datasets.download("london")
        move(*paths)

    monkeypatch.setattr(shutil, "move", overtaken)
    datasets.download("london")
    assert on_disk(tmp_path) == FILES


def test_auto_does_not_hide_a_wrong_hash(server):
    server.mode = "wrong"
    with pytest.raises(datasets.DataIntegrityError):
        datasets.load("london", "auto")


def test_a_damaged_file_in_the_cache_is_replaced(server, tmp_path):
    _download.locate("london")
    (tmp_path / "london/1.bin").write_bytes(b"damaged")
    _download.locate("london")
    assert on_disk(tmp_path) == FILES


def test_a_named_folder_is_only_read(server, tmp_path, monkeypatch):
    monkeypatch.setenv("TSLIB_DATA", str(tmp_path))
    with pytest.raises(datasets.DataUnavailableError, match=r"holds no london/0\.bin"):
        datasets.load("london")
    (tmp_path / "london").mkdir()
    (tmp_path / "london/0.bin").write_bytes(b"edited")
    with pytest.raises(datasets.DataIntegrityError, match="wrong SHA-256"):
        datasets.load("london", "auto")
    assert server.requests == []
    assert on_disk(tmp_path) == {"london/0.bin": b"edited"}


def test_offline_asks_nobody_and_forcing_real_substitutes_nothing(server, monkeypatch):
    monkeypatch.setenv("TSLIB_OFFLINE", "1")
    monkeypatch.setenv("TSLIB_SOURCE", "real")
    with pytest.raises(datasets.DataUnavailableError, match="TSLIB_OFFLINE"):
        datasets.load("london", "auto")
    assert server.requests == []


@pytest.fixture(params=["folder", "cache"])
def released_data(request, server, tmp_path, monkeypatch):
    """A folder or a cache as the first release filled it, without losloop."""

    def registry(name):
        return [server.files[0]._replace(path=f"{name}/0.bin")]

    monkeypatch.setattr(_download, "registry", registry)
    for name in "i5", "london", "tollgates", "incidents":
        datasets.download(name)
    if request.param == "folder":
        monkeypatch.setenv("TSLIB_DATA", str(tmp_path))
    server.requests.clear()
    server.mode = (403,)


@pytest.mark.usefixtures("released_data")
@pytest.mark.parametrize("source", ["", "real", "simulated"])
def test_a_build_does_not_miss_losloop(server, monkeypatch, capsys, source):
    monkeypatch.setenv("TSLIB_SOURCE", source)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")  # Or the build's setting would outlive the test.
    textbook.settle_data(Mock())
    assert server.requests == []
    assert "losloop" not in capsys.readouterr().err
    # A page that loads by a variable gets a banner for every stand-in.
    expected = ["i5", "london", "tollgates", "incidents"] if source == "simulated" else []
    assert loaded_among(stand_ins(), 'load(name, "auto")') == expected


@pytest.mark.usefixtures("released_data")
def test_after_a_build_losloop_loads_like_any_other(monkeypatch, capsys):
    datasets._real_folder_if_any("losloop")
    with pytest.raises(datasets.DataUnavailableError, match="losloop"):
        datasets.load("losloop")
    assert datasets.load("losloop", "auto").simulated
    assert datasets.load("losloop", "auto").simulated
    assert capsys.readouterr().err.count("losloop: using SIMULATED data") == 1
    monkeypatch.setenv("TSLIB_SOURCE", "real")
    with pytest.raises(datasets.DataUnavailableError, match="losloop"):
        datasets.load("losloop", "auto")


def test_auto_takes_the_real_losloop_where_it_is(real, monkeypatch):
    real("losloop")
    monkeypatch.setenv("TSLIB_SOURCE", "")
    monkeypatch.setenv(datasets._STAND_INS, "")
    assert not datasets.load("losloop", "auto").simulated


def test_no_chapter_loads_a_data_set_that_the_build_leaves_alone():
    assert CHAPTERS
    for chapter in CHAPTERS:
        loaded = re.findall(r'load\("(\w+)"', chapter.source.read_text(encoding="utf-8"))
        assert not set(loaded) & set(datasets._NOT_IN_CHAPTERS), chapter.name
