"""Each guide, run in a fresh kernel with other data in its one cell for them."""

import ast
from pathlib import Path

import nbformat
import nibabel
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient
from scipy import stats

import mfdp_widget as mfdp

pytestmark = pytest.mark.long

GUIDES = Path(__file__).parents[2] / "notebooks" / "guides"


def your_data(notebook):
    (cell,) = (each for each in notebook.cells if "your-data" in each.metadata.get("tags", ()))
    return cell


def followed(name, *comments):
    """Return the cell's own lines, and after them the code of the comments that begin so."""
    lines = your_data(nbformat.read(GUIDES / f"{name}.ipynb", as_version=4)).source.splitlines()
    added = [
        line.split(": ", 1)[1] for c in comments for line in lines if line.startswith(f"# {c}")
    ]
    assert len(added) == len(comments)
    return lines + added


def run(name, folder, data, question):
    """Return all the text that the guide shows, and the value of `question` at its end."""
    notebook = nbformat.read(GUIDES / f"{name}.ipynb", as_version=4)
    cell = your_data(notebook)
    cell.source = "\n".join(data)
    notebook.cells.append(nbformat.v4.new_code_cell(f"print(repr({question}))"))
    NotebookClient(notebook, store_widget_state=False, coalesce_streams=True).execute(cwd=folder)
    *outputs, answer = (output for each in notebook.cells for output in each.get("outputs", ()))
    shown = "\n".join(each.get("text") or each.data["text/plain"] for each in outputs)
    return shown, ast.literal_eval(answer.text)


@pytest.mark.parametrize(("per_group", "more"), [(5, []), (3, ["With three samples"])])
def test_the_gene_guide_on_counts(tmp_path, per_group, more):
    random = np.random.default_rng(0)
    genes = np.array([f"g{i}" for i in range(1500)])
    sheet = pd.DataFrame({"name": [f"s{i}" for i in range(2 * per_group)]})
    sheet["diet"] = ["fed", "fasted"] * per_group
    means = np.full((1500, len(sheet)), 300.0)
    means[:120, sheet.diet == "fasted"] *= 8
    means[1400:] = 1
    size = 100 * random.lognormal(size=(1500, 1))
    counts = pd.DataFrame(random.negative_binomial(size, size / (size + means)), genes, sheet.name)
    counts.rename_axis(columns=None).to_csv(tmp_path / "counts.csv")
    sheet[::-1].to_csv(tmp_path / "samples.csv", index=False)

    data = followed("gene-expression", "Or your files", "And your question", *more)
    question = "explorer.rejected.ids.tolist(), genes.effect[:120].tolist()"
    shown, (rejected, effects) = run("gene-expression", tmp_path, data, f"({question})")

    assert set(genes[:120]) <= set(rejected)
    assert len(rejected) < 140
    assert np.median(effects) == pytest.approx(np.log2(8), abs=0.25)
    assert f"Reject {len(rejected)} of 1,400. With 95% confidence" in shown
    assert f"~ diet to each row in {len(sheet)} samples" in shown
    assert genes[0] in (tmp_path / "exports" / "genes.csv").read_text(encoding="utf-8")
    assert "against fasted − fed, log2" in shown  # The figure's caption.


@pytest.mark.parametrize("has_effects", [True, False])
def test_the_gene_guide_on_a_table_of_results(tmp_path, has_effects):
    # No gene falls, 200 have no p-value, and 300 more have no padj.
    genes = np.array([f"g{i}" for i in range(1500)])
    z = np.random.default_rng(0).standard_normal(1500) + 4 * (np.arange(1500) < 200)
    change, p = np.maximum(0.3 * z, -0.9), 2 * stats.norm.sf(np.abs(z))
    p[1300:], change[1300:] = np.nan, 3
    table = pd.DataFrame({"baseMean": 50.0, "log2FoldChange": change, "pvalue": p}, index=genes)
    table["padj"] = pd.Series(stats.false_discovery_control(p[:1000]), genes[:1000])
    table = table if has_effects else table.drop(columns="log2FoldChange")
    table.to_csv(tmp_path / "deseq2.csv", na_rep="NA")

    question = "{name: each.ids.tolist() for name, each in explorer.kept.items()}"
    data = followed("gene-expression", "Or only the whole table")
    shown, kept = run("gene-expression", tmp_path, data, question)

    listed = mfdp.adjust(p) <= 0.1
    assert kept == ({"twofold up": genes[listed & (change > 1)].tolist()} if has_effects else {})
    assert "in 1,300 tests (leaving out 200 missing)" in shown
    assert shown.count(f"we rejected {listed.sum()} hypotheses") == 2  # Caption and paragraph.
    assert pd.read_csv(tmp_path / "exports" / "genes.csv").rejected.tolist() == listed.tolist()
    assert (tmp_path / "exports" / "volcano.png").exists()


def test_the_contrasts_guide_on_the_counts_of_a_time_course(tmp_path):
    # On both days 100 genes rise, and on the later one 50 more fall.
    random, day = np.random.default_rng(0), np.repeat([0, 4, 14], 6)
    means = np.full((1200, 18), 300.0)
    means[:100, day > 0] *= 6
    means[100:150, day == 14] /= 6
    size = 50 * random.lognormal(size=(1200, 1))
    pd.DataFrame(random.negative_binomial(size, size / (size + means))).add_prefix("s").to_csv(
        tmp_path / "values.csv"
    )
    sheet = pd.DataFrame({"sample": [f"s{i}" for i in range(18)], "day": day})
    sheet.to_csv(tmp_path / "samples.csv", index=False)
    data = followed("contrasts", "Or your files", "And your model", "And your contr", "For the raw")
    question = (
        "(rejected.within('day 14').down.ids.tolist(), overlaps.iloc[0, :3].astype(int).tolist())"
    )
    shown, (down, (both, _, real)) = run("contrasts", tmp_path, data, question)

    assert set(range(100, 150)) <= set(map(int, down))
    assert 85 <= real <= 100 <= both < 110
    assert shown.count("Per contrast we rejected (at most false): “day 4”") == 2
    assert (tmp_path / "exports" / "contrasts.png").exists()


def test_the_gwas_guide_on_a_file_of_plink_2(tmp_path):
    # The variants are 10 kb apart and in no order, and each has a row for a covariate too.
    random = np.random.default_rng(0)
    chromosome = np.repeat(["chr1", "chr2", "chrX"], 2000)
    position = np.tile(np.arange(1, 2001) * 10_000, 3)
    p = random.uniform(0.002, 1, 6000)
    p[4499:4502] = 1e-12, 1e-20, 1e-11
    # The second best is too near the peak. The third is at its position, on another chromosome.
    p[4510], p[500], p[7] = 1e-7, 2e-7, np.nan
    table = pd.DataFrame({"#CHROM": chromosome, "POS": position, "ID": ".", "TEST": "ADD", "P": p})
    table = pd.concat([table, table.assign(TEST="AGE", P=1e-30)]).sample(frac=1, random_state=0)
    table.to_csv(tmp_path / "trait.tsv", sep="\t", index=False, na_rep="NA", float_format="%.6g")

    data = followed("gwas", "Or your file", "From PLINK 2")
    question = "{name: sorted(study.POS[each.mask]) for name, each in explorer.kept.items()}"
    shown, kept = run("gwas", tmp_path, data, question)

    locus = list(range(4_980_000, 5_040_001, 10_000))
    assert kept == {"chrX:5.0 Mb": locus, "chr1:5.0 Mb": locus}
    assert "Reject 5 of 5,999." in shown
    assert "p ≤ 5e-8: 3 variants, at most 0 false" in shown
    assert "chrX:5.0 Mb: at least 3 of 7" in shown
    assert "chr1:5.0 Mb: at least 1 of 7" in shown
    assert f"λ = {np.nanmedian(stats.norm.isf(p / 2) ** 2) / 0.45494:.2f}" in shown
    assert "in truth" not in shown
    assert (tmp_path / "exports" / "manhattan.png").exists()


def test_the_gwas_guide_on_a_harmonised_file(tmp_path):
    p = np.random.default_rng(0).uniform(0.002, 1, 3000)
    p[1499:1502] = 1e-12, 1e-20, 1e-11
    table = pd.DataFrame({"hm_chrom": np.repeat([1, 2, 3], 1000), "hm_pos": 10_000})
    table["hm_pos"] *= np.tile(np.arange(1, 1001), 3)
    table.loc[7] = np.nan  # It could not be harmonised.
    table = table.assign(hm_beta=np.cos(np.arange(3000)), p_value=p)
    table.to_csv(tmp_path / "trait.tsv", sep="\t", index=False, na_rep="NA", float_format="%.9g")
    assert mfdp.analyze(tmp_path / "trait.tsv").method == "simes"

    data = followed("gwas", "Or your file", "From the GWAS Catalog")
    shown, kept = run("gwas", tmp_path, data, "list(explorer.kept)")
    assert kept[0] == "chr2:5.0 Mb"
    assert "−log₁₀ p against chromosome." in shown


@pytest.mark.parametrize(
    "comment", ["Or your map", "Or that, in a mask", "Or the subjects' images"]
)
def test_the_brain_guide_by_its_comments(tmp_path, comment):
    images = np.random.default_rng(0).standard_normal((20, 16, 12, 18))
    images[3:8, 3:8, 8:11] += 3
    images[12:16, 9:13, 1:3] -= 3
    t = stats.ttest_1samp(images, 0, axis=-1).statistic
    files = {
        "subjects": images,
        "zstat": stats.norm.isf(stats.t.sf(t, 17)).clip(-8, 8),
        "mask": t < 99,
    }
    for name, values in files.items():
        image = nibabel.Nifti1Image(values.astype(float), np.eye(4))
        image.header.set_intent("z score" if name == "zstat" else "none")
        image.to_filename(tmp_path / f"{name}.nii.gz")

    shown, _ = run("brain-maps", tmp_path, followed("brain-maps", comment), "0")

    table = pd.read_csv(tmp_path / "exports" / "clusters.csv")[:2]
    assert table.direction.tolist() == ["up", "down"]
    assert table.true_discoveries.between([70, 28], [75, 32]).all()
    assert nibabel.load(tmp_path / "exports" / "clusters.nii.gz").get_fdata()[5, 5, 9] == 1
    assert (tmp_path / "exports" / "clusters.png").exists()
    assert "of 3,840" in shown
    assert "45,448" not in shown
