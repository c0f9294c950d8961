"""What the package raises, and what it warns with."""

import os
import sys
import traceback


class InputError(ValueError):
    """Data or an option that cannot be used. The message says what was found."""

    def _render_traceback_(self) -> list[str]:
        """Have IPython show the user's own lines and the message, and none of the package."""
        compiler, lines = sys.modules["IPython"].get_ipython().compile, []
        name_of_cell = getattr(compiler, "format_code_name", lambda _: None)  # From IPython 8.5.
        installed = [place for place in sys.path if place.endswith("-packages")]
        libraries = (os.path.dirname(__file__), os.path.dirname(os.__file__), *installed)
        for frame in traceback.extract_tb(self.__traceback__):
            if not frame.filename.startswith(libraries):
                place = " ".join(name_of_cell(frame.filename) or ["File", frame.filename])
                lines += [f"{place}, line {frame.lineno}", f"    {frame.line}"]
        return [*lines, f"InputError: {self}", *getattr(self, "__notes__", ())]


class MFDPWarning(UserWarning):
    """A choice of yours goes against the data. The message says how, and what to do."""
