"""A stand-in for the browser, which speaks to an explorer through its comm."""

import json

import numpy as np
from ipywidgets.widgets.widget import _remove_buffers

import mfdp_widget as mfdp

TABS = ("hypotheses", "volcano", "sets", "compare", "diagnostics")
POINT = np.dtype([("x", "<u2"), ("y", "<u2"), ("row", "<u4"), ("p", "<f8"), ("effect", "<f8")])
QUERY = {"sort": "p", "descending": False, "search": "", "page": 0, "scope": "all"}


class Page:
    def __init__(self, data, *tabs, **options):
        is_open = isinstance(data, mfdp.Explorer)
        self.explorer = data if is_open else mfdp.explore(data, **options)
        self.messages = []
        self.explorer.comm.send = self._receive
        for tab in tabs:
            self.ask("open", tab=tab)

    def _receive(self, data, buffers=None):
        json.dumps(data, allow_nan=False)
        self.messages.append(data)

    def __getitem__(self, trait):
        return self.explorer.get_state(trait)[trait]

    @property
    def updates(self):
        return [message["state"] for message in self.messages if message["method"] == "update"]

    def send(self, content):
        """Send any custom message, and return what the kernel sends back."""
        self.messages.clear()
        data = {"method": "custom", "content": content}
        self.explorer._handle_msg({"content": {"data": data}, "buffers": []})
        return [message["content"] for message in self.messages if message["method"] == "custom"]

    def request(self, name, body):
        (reply,) = self.send({"kind": "request", "id": "a", "name": name, "body": body})
        return reply

    def ask(self, name, /, **body):
        reply = self.request(name, body)
        assert "error" not in reply, reply
        return reply["body"]

    def table(self, **query):
        self.ask("table", **(QUERY | query))
        return [row["id"] for row in self["_table"]["rows"]]

    def points(self, packed=None):
        return np.frombuffer((packed or self["_volcano"])["points"], POINT)

    def spot(self, effect, p):
        """Where the axes put a point, as the browser's scales do."""
        x, y = self["_volcano"]["x"], self["_volcano"]["y"]
        height = (-np.log10(p) / y["decades"]) ** y["power"]
        (low, high), (left, right), (bottom, top) = x["domain"], x["span"], y["span"]
        across = (effect - low) / (high - low)
        return [float(left + across * (right - left)), float(bottom + height * (top - bottom))]

    def lasso(self, *points, mode="replace"):
        self.ask("shape", vertices=[x for point in points for x in self.spot(*point)], mode=mode)

    def box(self, effect, p, mode="replace"):
        (left, right), (low, high) = effect, p
        self.lasso((left, low), (right, low), (right, high), (left, high), mode=mode)

    def state_size(self):
        """In bytes, with the bundle. It fails unless the state is strict JSON plus buffers."""
        state, _, buffers = _remove_buffers(self.explorer.get_state())
        return len(json.dumps(state, allow_nan=False)) + sum(map(len, buffers))
