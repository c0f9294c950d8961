"""A real JupyterLab on loopback, and a notebook in it, driven through Playwright."""

import ast
import json
import os
import secrets
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from playwright.sync_api import expect

TIMEOUT_S = 90
PRIVATE_FOLDERS = (
    "JUPYTER_CONFIG_DIR",
    "JUPYTER_DATA_DIR",
    "JUPYTER_RUNTIME_DIR",
    "JUPYTERLAB_SETTINGS_DIR",
    "JUPYTERLAB_WORKSPACES_DIR",
    "IPYTHONDIR",
)
KERNEL = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
QUICKSTART = Path(__file__).parents[3] / "notebooks" / "quickstart.ipynb"


class Server:
    def __init__(self, root, url, token):
        self.root, self.url, self.token = root, url, token

    def open(self, page, content=None):
        """Open a notebook, empty by default, on a kernel of its own."""
        if content is None:
            kernelspec = {"name": "python3", "display_name": "Python 3"}
            content = nbformat.v4.new_notebook(metadata={"kernelspec": kernelspec})
        name = f"notebook-{len(list(self.root.iterdir()))}"
        nbformat.write(content, self.root / f"{name}.ipynb")
        page.set_default_timeout(TIMEOUT_S * 1000)
        page.goto(f"{self.url}lab/workspaces/{name}/tree/{name}.ipynb?token={self.token}")
        return Notebook(page)


@contextmanager
def serve(comms_over_subshells="disabled"):
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        root = folder / "notebooks"
        root.mkdir()
        # Or a question about Jupyter's news covers a corner of the page.
        settings = folder / "JUPYTERLAB_SETTINGS_DIR" / "@jupyterlab" / "apputils-extension"
        settings.mkdir(parents=True)
        (settings / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
        kernels = json.dumps({"commsOverSubshells": comms_over_subshells})
        (settings / "kernels-settings.jupyterlab-settings").write_text(kernels)
        token = secrets.token_hex()
        command = [
            *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"),
            "--ip=127.0.0.1",
            "--port=0",
            f"--IdentityProvider.token={token}",
            "--LabApp.expose_app_in_browser=True",
            "--LabApp.news_url=None",
            "--LabApp.extension_manager=readonly",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        ]
        environment = os.environ | {name: str(folder / name) for name in PRIVATE_FOLDERS}
        with (folder / "log").open("w") as log:
            process = subprocess.Popen(command, cwd=root, env=environment, stdout=log, stderr=log)
        try:
            yield Server(root, wait_for_url(process, folder), token)
        finally:
            process.terminate()
            process.wait(TIMEOUT_S)


def wait_for_url(process, folder):
    """The server writes its address to a file, a moment before it is listening."""
    deadline = time.monotonic() + TIMEOUT_S
    while time.monotonic() < deadline:
        for file in (folder / "JUPYTER_RUNTIME_DIR").glob("jpserver-*.json"):
            if (text := file.read_text()).rstrip().endswith("}"):
                server = json.loads(text)
                with suppress(OSError), socket.create_connection(("127.0.0.1", server["port"])):
                    return server["url"]
        try:
            process.wait(0.1)
        except subprocess.TimeoutExpired:
            continue
        break
    raise RuntimeError(f"JupyterLab did not start:\n{(folder / 'log').read_text()}")


class Notebook:
    def __init__(self, page):
        self.page = page
        self.wait_until_idle()
        page.locator("#jupyterlab-splash").wait_for(state="detached")
        page.evaluate("() => jupyterapp.shell.collapseLeft()")

    def wait_until_idle(self):
        self.page.wait_for_function(f"() => {KERNEL}?.status === 'idle'")

    def command(self, name, **arguments):
        self.page.evaluate(
            "async ([name, args]) => { await jupyterapp.commands.execute(name, args) }",
            [name, arguments],
        )

    def run_first_cell(self, source=None):
        """Run the first cell, with new source if given, and return the explorers that it shows."""
        self.page.evaluate(
            """(source) => {
              const notebook = jupyterapp.shell.currentWidget.content;
              notebook.activeCellIndex = 0;
              notebook.activeCell.model.outputs.clear();
              if (source) notebook.activeCell.model.sharedModel.setSource(source);
            }""",
            source,
        )
        explorers = self.page.locator(".mfdp-explorer")
        expect(explorers).to_have_count(0)
        self.command("notebook:run-cell")
        drawn = explorers.locator(".mfdp-axis-title, .mfdp-slice").first
        stderr = self.page.locator("[data-mime-type='application/vnd.jupyter.stderr']")
        failed = stderr.filter(has_not_text="MFDPWarning")  # Some data is broken on purpose.
        drawn.or_(failed).first.wait_for()
        assert not failed.count(), failed.all_inner_texts()
        return explorers

    def restart(self):
        self.page.evaluate(f"() => {KERNEL}.restart()")
        assert not self.python("'explorer' in globals()")

    def python(self, expression="None", *, after="pass"):
        """Run the statements `after` in the kernel, then return the value of a literal."""
        reply = self.page.evaluate(
            f"async (request) => (await {KERNEL}.requestExecute(request).done).content",
            {"code": after, "user_expressions": {"value": f"repr({expression})"}},
        )
        assert reply["status"] == "ok", reply
        value = reply["user_expressions"]["value"]
        assert value["status"] == "ok", value
        return ast.literal_eval(ast.literal_eval(value["data"]["text/plain"]))

    def run(self, code):
        self.python(after=code)

    def send_to_comm(self, comm_id, messages):
        """Send raw messages from the page to a widget's end in the kernel."""
        self.page.evaluate(
            f"([id, messages]) => messages.map((m) => {KERNEL}._comms.get(id).send(m) && 0)",
            [comm_id, messages],
        )
