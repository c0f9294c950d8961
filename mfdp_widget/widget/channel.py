"""One-off requests from the browser, and replies. `js/src/kernel/channel.ts` is the other end."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from mfdp_widget.errors import InputError
from mfdp_widget.text import show

Json = dict[str, Any]


class Reply(NamedTuple):
    """Strict JSON, and any binary data that goes with it."""

    body: Json
    buffers: Sequence[bytes] = ()


Handler = Callable[[Json], Reply | None]


class Channel:
    """Answers each request once, by the handler of its name.

    A handler checks the request's body before it changes anything. The message of an `InputError`
    that it raises is shown to the user.
    """

    def __init__(self) -> None:
        self.handlers: dict[str, Handler] = {}

    def receive(self, widget: Any, message: object, _buffers: object = None) -> None:
        """Take a custom message; the signature is that of ``Widget.on_msg``."""
        if not isinstance(message, dict) or message.get("kind") != "request":
            return
        if not isinstance(message.get("id"), str):
            return
        envelope = {"kind": "reply", "id": message["id"]}
        try:
            body, buffers = self._handle(message.get("name"), message.get("body")) or Reply({})
        except InputError as error:
            widget.send({**envelope, "error": str(error)})
        except Exception as error:
            # Or the page would wait for ever. The host logs the traceback.
            widget.send({**envelope, "error": f"The kernel failed: {error!r}"})
            raise
        else:
            widget.send({**envelope, "body": body}, list(buffers))

    def _handle(self, name: object, body: object) -> Reply | None:
        if not (isinstance(name, str) and name in self.handlers and isinstance(body, dict)):
            raise InputError(f"The kernel does not understand the request {show(name)}.")
        return self.handlers[name](body)
