import gzip
import hashlib
import socket
import threading
import time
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
PACKED = gzip.compress(CONTENT)
TARGET = Path("downloads/a.nc")


class Scripted(BaseHTTPRequestHandler):
    """The path lists the replies in turn, as in /503/cut/good; the last one repeats."""

    def do_GET(self):
        replies = self.path.partition("?")[0].strip("/").split("/")
        reply = replies[min(self.server.asked.count(self.path), len(replies) - 1)]
        self.server.asked.append(self.path)
        self.server.ranges.append((self.headers["Range"], self.headers["If-Range"]))
        status, headers = int(reply) if reply.isdigit() else 200, {}
        body = {"wrong": CONTENT.upper(), "gzip": PACKED, "gzip-ranges": PACKED}.get(reply, CONTENT)
        if reply.startswith("gzip"):
            headers["Content-Encoding"] = "gzip"
        if reply.startswith("wait-"):
            status, headers["Retry-After"] = 429, reply[5:]
        if reply.endswith("ranges"):
            headers |= {"Accept-Ranges": "bytes", "ETag": '"one"'}
            if start := int((self.headers["Range"] or "bytes=0-")[6:-1]):
                status = 206 if start < len(body) else 416
                headers["Content-Range"] = f"bytes {start}-{len(body) - 1}/{len(body)}"
                if status == 416:
                    headers["Content-Range"] = f"bytes */{len(body)}"
                body = body[start:]
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(body)}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[:3] if reply.endswith(("cut", "ranges")) else body)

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
        server.asked, server.ranges = [], []
        server.url = f"http://127.0.0.1:{server.server_port}"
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


@pytest.mark.parametrize("path", ["/gzip", "/gzip-ranges"])
@pytest.mark.parametrize("content", [CONTENT, PACKED], ids=["plain file", "gz file"])
def test_a_reply_with_content_encoding_verifies(server, path, content):
    fetch([server.url + path], hashlib.sha256(content).hexdigest(), TARGET)
    assert TARGET.read_bytes() == content and list(TARGET.parent.iterdir()) == [TARGET]


def test_retry_after_is_kept_to(server):
    started = time.monotonic()
    fetch([f"{server.url}/wait-1/good"], SHA256, TARGET)
    assert time.monotonic() - started >= 1 and len(server.asked) == 2


def test_a_server_that_asks_for_a_long_pause_is_left_alone(server):
    with pytest.raises(TailcastError, match="Retry-After: 7200"):
        fetch([f"{server.url}/wait-7200"], SHA256, TARGET)
    assert len(server.asked) == 1


def test_a_broken_transfer_goes_on_where_it_stopped(server):
    fetch([f"{server.url}/ranges"], SHA256, TARGET)
    assert TARGET.read_bytes() == CONTENT
    assert server.ranges == [(None, None)] + [(f"bytes={n}-", '"one"') for n in (3, 6, 9)]


@pytest.mark.parametrize(
    ("left", "requests"), [(CONTENT[:9], 1), (b"elsewhere", 5), (CONTENT * 2, 5)]
)
def test_what_a_killed_download_left_is_used_if_it_is_right(server, left, requests):
    TARGET.parent.mkdir()
    (TARGET.parent / f".partial-{SHA256[7:]}").write_bytes(left)
    fetch([f"{server.url}/ranges"], SHA256, TARGET)
    assert (TARGET.read_bytes(), len(server.asked)) == (CONTENT, requests)
