"""One HTML page that holds an explorer's state and script, and asks nothing of the network."""

import base64
import hashlib
import html
import json
import math
import re
from typing import Any

import numpy as np

from mfdp_widget.analysis.subset import Subset
from mfdp_widget.export.findings import Findings
from mfdp_widget.export.methods_paragraph import methods_text
from mfdp_widget.inputs.annotations.shown import RowDisplay
from mfdp_widget.inputs.ids.text import id_text, id_texts
from mfdp_widget.text import show_number

_PAGE = """\
<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>{style}</style>
</head>
<body>
<main class="mfdp-report">
<h1>{title}</h1>
<noscript><p>{sentence}</p><p>The charts need JavaScript.</p></noscript>
<div id="mfdp-view"></div>
<section>
<h2>As saved, at γ = {gamma}</h2>
<p>This part does not follow the markers.</p>
{lists}
<h3>Methods</h3>
{methods}
</section>
</main>
<script type="application/json" id="mfdp-state">{state}</script>
<script type="module">{script}</script>
</body>
</html>
"""
_MOST_ROWS = 5000


def report_page(
    findings: Findings, state: dict[str, Any], *, title: str, script: str, style: str
) -> str:
    """Return the page. `js/src/entries/report.ts` reads the traits in `state` back."""
    # Either of these would change where the browser takes the script to end.
    script = re.sub(r"<(?=/script|!--)", r"\\x3c", script, flags=re.IGNORECASE)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    sentence = " ".join(findings.sentence).strip()
    paragraphs = methods_text(findings).replace("\n\n", "\n").split("\n")
    kept = ((each.name, each.subset) for each in findings.kept)
    sets = [("Rejected", findings.rejected), *kept, ("Selected", findings.selected)]
    return _PAGE.format(
        policy=policy,
        title=html.escape(title),
        style=style,
        sentence=html.escape(sentence),
        gamma=show_number(findings.gamma),
        methods="\n".join(f"<p>{html.escape(paragraph)}</p>" for paragraph in paragraphs),
        lists=_clusters(findings) + "".join(_list(*each, findings.shown) for each in sets),
        state=_embedded(state),
        script=script,
    )


def _list(name: str, selection: Subset | None, shown: RowDisplay) -> str:
    """Return a folded table of the set's rows, smallest p-value first."""
    if selection is None or not selection.size:
        return ""
    dataset = selection.dataset
    rows = np.flatnonzero(selection.held)
    rows = rows[np.argsort(dataset.p[rows], kind="stable")[:_MOST_ROWS]]
    numbers = {"effect": dataset.effect, "p-value": dataset.given_p}
    names = [("id", dataset.ids), (shown.label or "", shown.labels)]
    if dataset.contrasts:
        names.append(("contrast", dataset.contrasts.name_of_each()))
    columns = {heading: id_texts(values[rows]) for heading, values in names if values is not None}
    columns |= {"x, y, z": id_texts(shown.names(rows))} if dataset.grid else {}
    columns |= {
        heading: ["" if math.isnan(value) else f"{value:.3g}" for value in values[rows].tolist()]
        for heading, values in numbers.items()
        if values is not None
    }
    count = f"{selection.size:,}"
    if selection.overlap:
        count = f"{selection.stated.size:,} in both contrasts, in {count} rows"
    cut = (
        f", of which the {rows.size:,} with the smallest p-values are listed"
        if rows.size < selection.size
        else ""
    )
    return _folded(f"{name}: {count}{cut}", columns)


def _clusters(findings: Findings) -> str:
    if (clusters := findings.clusters) is None:
        return ""
    columns = {
        name.replace("_", " "): [
            f"{each:.3g}" if name in ("fdp", "p") else id_text(each) for each in cells[:_MOST_ROWS]
        ]
        for name, cells in clusters.columns().items()
    }
    level = findings.fit.promise.level
    return _folded(f"Largest clusters, with {level}: {clusters.sizes.size:,}", columns)


def _folded(summary: str, columns: dict[str, list[str]]) -> str:
    head = "".join(f'<th scope="col">{html.escape(heading)}</th>' for heading in columns)
    body = "".join(
        f"<tr><td>{'</td><td>'.join(map(html.escape, cells))}</td></tr>\n"
        for cells in zip(*columns.values(), strict=True)
    )
    return (
        f"<details><summary>{html.escape(summary)}</summary>"
        f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table></details>\n"
    )


def _embedded(state: dict[str, Any]) -> str:
    """Return JSON with no ``<`` in it, so that no text of the user's can end its element."""

    def as_base64(buffer: Any) -> dict[str, str]:
        return {"$base64": base64.b64encode(buffer).decode()}

    text = json.dumps(state, default=as_base64, allow_nan=False, separators=(",", ":"))
    return text.replace("<", "\\u003c")
