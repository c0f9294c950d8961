"""What reading a GWAS file costs, as a ratio to `pandas.read_csv` of three columns, and of all.

Run `python -m tests.benchmarks.reading`, or name the styles to try. It writes up to 1 GB.
"""

import gzip
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

SIZES = (10**6, 10**7)
ROUNDS = 3
CHUNK = 10**6
# The file's suffix, how polars writes it, and the separator that pandas is told.
STYLES = {
    "tabs": (".tsv", {"separator": "\t"}, "\t"),
    "no-pyarrow": (".tsv", {"separator": "\t"}, "\t"),
    "gzip": (".tsv.gz", {"separator": "\t"}, "\t"),
    "quoted": (".csv", {"quote_style": "non_numeric"}, ","),
    "spaces": (".txt", {"separator": " "}, " "),
    "aligned": (".assoc", {"separator": " ", "quote_style": "never"}, r"\s+"),
}

# Each reading has a process of its own, whose peak memory is then that of the reading.
MEASURE = """
import json, re, sys, time
if sys.argv.pop() == "no-pyarrow":
    sys.modules["pyarrow"] = None
import pandas, mfdp_widget, mfdp_widget.inputs.files.reading, tqdm.auto
def memory(field):
    return int(re.search(field + r":\\s+(\\d+)", open("/proc/self/status").read())[1]) / 1000
reader, path, separator = sys.argv[1:]
before, wall, cpu = memory("VmRSS"), time.perf_counter(), time.process_time()
if reader != "mfdp":
    pandas.read_csv(path, sep=separator, usecols=["ID", "BETA", "P"] if reader == "three" else None)
else:
    assert mfdp_widget.read(path).columns[:3] == ("P", "ID", "BETA")
wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
print(json.dumps([wall, cpu, memory("VmHWM") - before]))
"""


def variants(start, size, rng):
    """Return the twelve columns of a linear association test, to six digits."""
    p = rng.random(size)
    p[rng.random(size) < 0.001] = np.nan
    numbers = {"BETA": rng.normal(0, 0.1, size), "SE": rng.random(size) / 10}
    numbers |= {"T_STAT": rng.normal(size=size), "P": p}
    return pl.DataFrame({"CHROM": 1, "POS": np.arange(start, start + size) * 29}).with_columns(
        ID="rs" + (pl.col("POS") * 3).cast(pl.String),
        **{name: rng.choice(list("ACGT"), size) for name in ("REF", "ALT", "A1")},
        TEST=pl.lit("ADD"),
        OBS_CT=rng.integers(40_000, 50_000, size),
        **{name: pl.Series(x).round_sig_figs(6).fill_nan(None) for name, x in numbers.items()},
    )


def write(folder, style, size):
    suffix, options, _ = STYLES[style]
    plain, path = folder / "plain", folder / f"gwas{suffix}"
    rng = np.random.default_rng(0)
    with plain.open("wb") as file:
        for start in range(0, size, CHUNK):
            table = variants(start, CHUNK, rng)
            if style == "aligned":
                table = table.select(pl.all().cast(pl.String).fill_null("NA").str.pad_start(7))
            table.write_csv(file, include_header=not start, null_value="NA", **options)
    if style != "gzip":
        return plain.replace(path)
    with plain.open("rb") as source, gzip.open(path, "wb", compresslevel=1) as target:
        shutil.copyfileobj(source, target)
    return path


def measure(reader, path, style):
    command = [sys.executable, "-c", MEASURE, reader, str(path), STYLES[style][2], style]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def main(styles):
    print(f"Best of {ROUNDS}; in brackets, the ratios to pandas on three columns and on all.")
    for style in styles:
        for size in SIZES if style in ("tabs", "no-pyarrow") else SIZES[:1]:
            with tempfile.TemporaryDirectory() as folder:
                path = write(Path(folder), style, size)
                rounds = [
                    [measure(reader, path, style) for reader in ("mfdp", "three", "all")]
                    for _ in range(ROUNDS)
                ]
            figures = zip(("s", "s of CPU", "MB"), *np.min(rounds, axis=0), strict=True)
            shown = "  ".join(f"{x:7.2f} {u} ({x / a:.2f}, {x / b:.2f})" for u, x, a, b in figures)
            print(f"{style:10}{size:>11,} rows  {shown}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or STYLES)
