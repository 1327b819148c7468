import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from tailcast.errors import TailcastError
from tailcast.runs import download
from tailcast.runs.download import fetch

CONTENT = b"hello world\n"
# From `sha256sum` and `git hash-object`.
SHA256 = "sha256:a948904f2f0f479b8f8197694b30184b0d2ed1c1cd2a1ec0fb85d299a192a447"
GIT = "git:3b18e512dba79e4c8300dd08aeb37f8e728b8dad"
TARGET = Path("downloads/a.nc")


class Scripted(BaseHTTPRequestHandler):
    """The path lists the replies in turn, as in /503/cut/good; the last one repeats."""

    def do_GET(self):
        replies = self.path.partition("?")[0].strip("/").split("/")
        reply = replies[min(self.server.asked.count(self.path), len(replies) - 1)]
        self.server.asked.append(self.path)
        body = {"good": CONTENT, "cut": CONTENT[:5], "wrong": CONTENT.upper()}.get(reply, b"")
        self.send_response(int(reply) if reply.isdigit() else 200)
        self.send_header("Content-Length", str(len(CONTENT) if body else 0))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def private_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TAILCAST_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "RETRY_SECONDS", 0)
    return tmp_path / "cache"


@pytest.fixture
def server():
    with HTTPServer(("127.0.0.1", 0), Scripted) as server:
        server.asked, server.url = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize("checksum", [SHA256, GIT, SHA256[7:].upper(), GIT[4:]])
def test_a_download_with_either_checksum_shows_progress(server, checksum, capsys):
    fetch([f"{server.url}/good"], checksum, TARGET)
    assert TARGET.read_bytes() == CONTENT
    assert "a.nc: 100%" in capsys.readouterr().err


@pytest.mark.parametrize("path", ["/503/503/good", "/cut/good", "/wrong/good"])
def test_a_passing_fault_is_retried(server, path):
    fetch([server.url + path], SHA256, TARGET)
    assert TARGET.read_bytes() == CONTENT


def test_mirrors_are_tried_in_order(server):
    paths = ["/404", "/wrong", "/cut", "/good", "/500"]
    fetch([server.url + path for path in paths], GIT, TARGET)
    assert (TARGET.read_bytes(), server.asked) == (CONTENT, paths[:4])


@pytest.mark.parametrize(
    ("path", "reason", "tries"),
    [("/cut", "cut short", 3), ("/wrong", "sent a file with checksum", 2), ("/404", "404", 1)],
)
def test_a_lasting_fault_leaves_no_file(server, private_cache, path, reason, tries):
    with pytest.raises(TailcastError, match=reason):
        fetch([server.url + path], SHA256, TARGET)
    assert len(server.asked) == tries
    assert not list(TARGET.parent.iterdir()) and not private_cache.exists()


def test_the_cache_spares_a_second_download_unless_damaged(server, private_cache):
    for name in "ab":
        fetch([f"{server.url}/good"], SHA256, Path(name))
    assert (Path("b").read_bytes(), len(server.asked)) == (CONTENT, 1)
    next(private_cache.iterdir()).write_bytes(b"damaged")
    fetch([f"{server.url}/good"], SHA256, Path("c"))
    assert (Path("c").read_bytes(), len(server.asked)) == (CONTENT, 2)


def test_a_file_in_place_is_verified_and_never_replaced(server):
    Path("a").write_bytes(CONTENT)
    fetch([f"{server.url}/good"], GIT, Path("a"))
    Path("a").write_bytes(b"mine")
    with pytest.raises(TailcastError, match="a is not the expected file"):
        fetch([f"{server.url}/good"], GIT, Path("a"))
    assert (Path("a").read_bytes(), server.asked) == (b"mine", [])


def test_with_no_network_the_message_says_what_to_put_where():
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{silent.getsockname()[1]}/a.nc"
        with pytest.raises(TailcastError) as refusal:
            fetch([f"http://me:secret@{address}?token=secret"], SHA256, TARGET)
    message = str(refusal.value)
    assert f"http://{address}: no connection" in message and "secret" not in message
    assert f"put it at {TARGET.absolute()}" in message and SHA256 in message


def test_a_download_past_the_limit_is_stopped(server, monkeypatch):
    monkeypatch.setattr(download, "MAX_DOWNLOAD_BYTES", 5)
    with pytest.raises(TailcastError, match="it is over"):
        fetch([f"{server.url}/good"], SHA256, TARGET)


def test_a_malformed_checksum_is_refused(server):
    with pytest.raises(TailcastError, match="is not a checksum"):
        fetch([f"{server.url}/good"], "md5:" + "0" * 32, TARGET)
