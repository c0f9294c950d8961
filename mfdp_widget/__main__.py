"""``python -m mfdp_widget`` is the ``mfdp`` command, for where that is not on the PATH."""

import sys

from mfdp_widget.cli import main

if __name__ == "__main__":
    sys.exit(main())
