"""A reverse proxy that serves an app under a path prefix, and can be switched off."""

import contextlib
import select
import socket
import socketserver
import threading
from urllib.parse import urlsplit

PREFIX = "/class/7"


class _Relay(socketserver.BaseRequestHandler):
    """One request to a connection, so that only its head needs rewriting."""

    def handle(self):
        head, prefix = b"", PREFIX.encode() + b"/"
        while b"\r\n\r\n" not in head:
            if not (more := self.request.recv(65536)):
                return
            head += more
        if self.server.is_down or not head.split(b" ")[1].startswith(prefix):
            status = b"502 Bad Gateway" if self.server.is_down else b"404 Not Found"
            self.server.refused.append(head.split(b" ")[1].decode())
            self.request.sendall(b"HTTP/1.1 %s\r\nConnection: close\r\n\r\n" % status)
            return
        head = head.replace(prefix, b"/", 1).replace(b": keep-alive", b": close", 1)
        with socket.create_connection(self.server.target) as app, contextlib.suppress(OSError):
            app.sendall(head)
            others = {app: self.request, self.request: app}
            while True:
                for source in select.select(others, [], [])[0]:
                    if not (data := source.recv(1 << 20)):
                        return
                    others[source].sendall(data)


class _Proxy(socketserver.ThreadingTCPServer):
    daemon_threads, request_queue_size, is_down = True, 64, False


@contextlib.contextmanager
def proxy_to(server):
    with _Proxy(("127.0.0.1", 0), _Relay) as proxy:
        proxy.target, proxy.refused = ("127.0.0.1", urlsplit(server.url).port), []
        proxy.url = f"http://127.0.0.1:{proxy.server_address[1]}{PREFIX}"
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()
