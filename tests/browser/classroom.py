"""Visitors without browsers, so that twenty fit on one machine. They ask what a browser would."""

import json
import re
import time
from concurrent.futures import ThreadPoolExecutor
from html import unescape
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from tests.ui.frames import unpack

PATIENCE_S = 120


def words(html):
    return unescape(re.sub("<[^>]*>", "", html)) + "\n"


class Student:
    """Opens the page by Streamlit's own protocol, and steps by the map's route."""

    def __init__(self, url, query):
        self._url, self.query, self.text, self.step_s = url, query, "", []

    def __enter__(self):
        address = self._url.replace("http", "ws", 1) + "/_stcore/stream"
        self._connection = connect(address, max_size=None, proxy=None, ping_interval=None)
        self._socket = self._connection.__enter__()
        self.page_text = self._run_script()
        self._ask()
        return self

    def __exit__(self, *error):
        self._connection.__exit__(*error)

    def step(self):
        began = time.perf_counter()
        self._ask(by=1)
        self.step_s.append(time.perf_counter() - began)

    def _run_script(self):
        message, text = BackMsg(), ""
        message.rerun_script.query_string = self.query
        self._socket.send(message.SerializeToString())
        while True:
            answer = ForwardMsg.FromString(self._socket.recv(PATIENCE_S))
            element = answer.delta.new_element
            assert not element.HasField("exception"), element.exception.message
            text += words(element.html.body)
            self._hear(answer)
            is_cut_short = answer.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
            if answer.WhichOneof("type") == "script_finished" and not is_cut_short:
                return text

    def _hear(self, answer):
        setup = json.loads(answer.delta.new_element.bidi_component.json or "{}") or {}
        if "route" in setup:
            self._route, self._params = setup["route"], setup["params"]

    def _ask(self, **moves):
        connection = HTTPConnection(urlsplit(self._url).netloc, timeout=PATIENCE_S)
        connection.request("GET", f"/api/{self._route}?{urlencode(self._params | moves)}")
        frame = unpack(connection.getresponse().read())
        connection.close()
        self.request_id = frame["facts"]["request"]
        self._params, self.text = frame["params"], words("\n".join(frame["slots"].values()))


def attend(url, queries, steps, pause_s=0.0, watch=lambda student: None):
    """All the students open the page at once, and each steps at their own pace."""

    def study(query):
        with Student(url, query) as student:
            for _ in range(steps):
                watch(student)
                time.sleep(pause_s)
                student.step()
            return student

    with ThreadPoolExecutor(len(queries)) as pool:
        return list(pool.map(study, queries))
