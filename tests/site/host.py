"""A plain file server on loopback, with a site under a sub-path."""

import gzip
import io
import threading
from contextlib import contextmanager, suppress
from functools import cache
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

SUB_PATH = "/course/metapop"
_COMPRESSIBLE = (".js", ".wasm", ".json", ".css", ".svg")


@cache
def gzipped(path):
    return gzip.compress(Path(path).read_bytes(), 6)


class _Handler(SimpleHTTPRequestHandler):
    def translate_path(self, path):
        if not path.startswith(SUB_PATH):
            return ""
        self.directory = str(self.server.folder)
        return super().translate_path(path.removeprefix(SUB_PATH))

    def send_head(self):
        file, path = None, self.translate_path(self.path)
        if self.server.strips_slash and Path(path).is_dir():
            bare, mark, query = self.path.partition("?")
            if not bare.endswith("/"):
                self.path = f"{bare}/{mark}{query}"
            else:
                self.send_response(301)
                self.send_header("Location", bare[:-1] + mark + query)
                return self.end_headers()
        is_new = "If-Modified-Since" not in self.headers
        if self.server.compresses and is_new and path.endswith(_COMPRESSIBLE):
            file = io.BytesIO(content := gzipped(path))
            self.send_response(200)
            self.send_header("Content-Type", self.guess_type(path))
            self.send_header("Content-Encoding", "gzip")
            self.send_header("Content-Length", len(content))
            self.send_header("Last-Modified", self.date_time_string(Path(path).stat().st_mtime))
            self.end_headers()
        return file or super().send_head()

    def copyfile(self, source, out):
        content = source.read()
        self.server.sent.append((self.path.removeprefix(SUB_PATH), len(content)))
        if content.startswith(b"<!DOCTYPE"):
            self.server.sends_pages.wait()
        with suppress(ConnectionError):
            out.write(content)

    def log_message(self, *_):
        pass


class Host(ThreadingHTTPServer):
    """`sent` lists the path and size of each body. One that `compresses` does as most hosts do."""

    request_queue_size = 64

    def __init__(self, folder, compresses=False):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.folder, self.compresses, self.sent, self.is_down = folder, compresses, [], False
        self.strips_slash, self.sends_pages = False, threading.Event()
        self.sends_pages.set()  # while it is clear, a page's headers come and its body does not
        self.base = f"http://127.0.0.1:{self.server_port}{SUB_PATH}"
        if compresses:
            for path in Path(folder).rglob("*"):
                if path.suffix in _COMPRESSIBLE:
                    gzipped(str(path))

    def verify_request(self, *_):
        return not self.is_down


@contextmanager
def hosting(folder, compresses=False):
    with Host(folder, compresses) as host:
        threading.Thread(target=host.serve_forever, daemon=True).start()
        try:
            yield host
        finally:
            host.shutdown()
