"""Visitors without browsers: each speaks Streamlit's own protocol, so twenty fit on one machine."""

import re
import time
from concurrent.futures import ThreadPoolExecutor
from html import unescape

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

PATIENCE_S = 120


class Student:
    def __init__(self, url, query):
        self._address = url.replace("http", "ws", 1) + "/_stcore/stream"
        self.query, self.text, self.step_s = query, "", []
        self._next = None

    def __enter__(self):
        self._connection = connect(self._address, max_size=None, proxy=None, ping_interval=None)
        self._socket = self._connection.__enter__()
        self._rerun(BackMsg())
        return self

    def __exit__(self, *error):
        self._connection.__exit__(*error)

    def step(self):
        """Press "Next request", and wait for the whole answer."""
        message = BackMsg()
        button, message.rerun_script.fragment_id = self._next
        message.rerun_script.widget_states.widgets.add(id=button, trigger_value=True)
        began = time.perf_counter()
        self._rerun(message)
        self.step_s.append(time.perf_counter() - began)

    @property
    def request_id(self):
        return re.search(r"Request (\S+) at", self.text)[1]

    def _rerun(self, message):
        message.rerun_script.query_string = self.query
        self._socket.send(message.SerializeToString())
        self.text = ""
        while True:
            answer = ForwardMsg.FromString(self._socket.recv(PATIENCE_S))
            kind, element = answer.WhichOneof("type"), answer.delta.new_element
            assert not element.HasField("exception"), element.exception.message
            self.text += unescape(re.sub("<[^>]*>", "", element.html.body)) + "\n"
            if element.button.label == "Next request":
                self._next = element.button.id, answer.delta.fragment_id
            if kind == "page_info_changed":
                self.query = answer.page_info_changed.query_string
            if kind == "script_finished":
                return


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
