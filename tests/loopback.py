"""A web server on this machine for a folder, which keeps a log and can be made to fail."""

import io
import re
import threading
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path


class Handler(SimpleHTTPRequestHandler):
    """`server.fault(path)` gives None, a status, "cut", "cut unnoticed" or "drop"."""

    def send_head(self):
        fault = self.server.fault(self.path)
        file = Path(self.translate_path(self.path))
        if fault == "drop":
            return None
        if isinstance(fault, int):
            self.send_response(fault)
            for name, value in {"Content-Length": 0, **self.server.fault_headers}.items():
                self.send_header(name, value)
            return self.end_headers()
        if not file.is_file():
            return super().send_head() if self.server.lists else self.send_error(404)
        body, asked = file.read_bytes(), re.match(r"bytes=(\d*)-(\d*)", self.headers["Range"] or "")
        self.send_response(206 if asked else 200)
        if asked:
            first, last = int(asked[1] or 0), int(asked[2] or len(body) - 1)
            if not asked[1]:
                first, last = len(body) - last, len(body) - 1
            self.send_header("Content-Range", f"bytes {first}-{last}/{len(body)}")
            body = body[first : last + 1]
        if fault != "cut unnoticed":
            self.send_header("Content-Length", len(body))
        self.send_header("ETag", f'"{file.stat().st_mtime_ns}"')
        self.end_headers()
        if self.command == "GET" and not fault:
            self.server.sent.append(self.path + (f" {asked[0]}" if asked else ""))
        return io.BytesIO(body[: len(body) // 2] if fault else body)

    def handle(self):
        with suppress(ConnectionError):
            super().handle()

    def log_message(self, *arguments):
        pass


@contextmanager
def serving(folder):
    class Server(ThreadingHTTPServer):
        request_queue_size = 64

    with Server(("127.0.0.1", 0), partial(Handler, directory=str(folder))) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.sent, server.lists = [], False
        server.fault, server.fault_headers = lambda path: None, {}
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
