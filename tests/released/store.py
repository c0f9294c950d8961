"""Stores what a release offers: python -m tests.released.store CHECKOUT NAME

CHECKOUT is that release, with its front end built. A stored release is never written again, since
its users' programs and records will not be either. An output or a record that an earlier release
gave in just the same way is left out.
"""

import json
import shutil
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.released import HERE, RELEASES


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


def drop_repeats(release):
    for path in [*release.glob("outputs/*"), *release.glob("records/*")]:
        twins = [earlier / path.relative_to(release) for earlier in RELEASES]
        if any(twin.exists() and twin.read_bytes() == path.read_bytes() for twin in twins):
            path.unlink()


def main(checkout, name):
    sys.path.insert(0, str(checkout))
    import mfdp_widget as mfdp
    from tests.released import corrected, interface, outputs, plain, records

    if not Path(mfdp.__file__).is_relative_to(checkout):
        sys.exit(f"{checkout} holds no mfdp_widget.")
    if (target := HERE / name).exists():
        sys.exit(f"{target} is already stored.")

    with TemporaryDirectory() as scratch, chdir(scratch):
        release = Path("release")
        write(release / "interface.json", interface.describe())
        for key, program in outputs.PROGRAMS.items():
            write(release / "outputs" / f"{key}.json", plain.plain(program()))
        (release / "records").mkdir()
        states = {
            key: records.state_of(session.run(release / "records" / f"{key}.json"))
            for key, session in records.SESSIONS.items()
        }
        drop_repeats(release)
        stored = {path.stem: states[path.stem] for path in sorted(release.glob("records/*"))}
        write(release / "recorded-states.json", stored)
        (release / "corrected").mkdir()
        genes = {
            key: case.run(release / "corrected" / f"{key}.json")
            for key, case in corrected.CASES.items()
            if not any(HERE.glob(f"*/corrected/{key}.json"))
        }
        write(release / "corrected-genes.json", genes)
        shutil.copytree(release, target)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), sys.argv[2])
