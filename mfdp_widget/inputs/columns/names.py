"""What the name of a column says that it holds.

A name is cut into lower-case words. Some words say what the column is; the rest, its
*qualifiers*, say of which contrast or test. Nothing here knows a tool or a file.
"""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

Logarithm = Literal["-log10", "log10", "unclear"]

_LONGEST_NAME = 300


def _any_of(words: str) -> re.Pattern[str]:
    """Match any of these patterns as whole words."""
    return re.compile(rf"\b(?:{'|'.join(words.split())})\b")


# Words that are written together, as in adjPVal, negLog10P and pvalue2.
_GLUED = [
    (re.compile(pattern), spaced)
    for pattern, spaced in [
        (r"^unadj(?:usted)?$", "p"),
        (r"\b(?:un|non|not) ?(?:adj|corr)(?:usted|ected)?|\bunc\b", " raw "),
        (r"\b(neg|negative|minus|m|n)(?=log|lg)", "minus "),
        (r"\b(?:neg|negative|minus) (?=log|lg)", "minus "),
        (r"\b(log|lg) (10|2|e)\b", r"\1\2"),
        (r"\b(\w)(?=log2? ?(?:fc|fold))", r"\1 "),
        (r"(log10|log2|log|lg|ln)(?=p(?:val|adj|\b)|fdr|q)", r"\1 "),
        (r"(?<!ex)(?<!grou)p ?val(?:ue)?s?(?![oi])", " pvalue "),
        (r"\b(raw|nom|nominal|adj|adjusted|fdr|bh|bonf|corr|het|hwe|emp|perm|meta)p\b", r"\1 p"),
        (
            r"\bp(raw|nom|adj|adjust|adjusted|fdr|fwer?|bh|bonf\w*|holm|corr\w*|het|hwe|perm|meta)\b",
            r"p \1",
        ),
        (r"\bp(?=值|値)|\bpv\b", "p "),
    ]
]
# Pr(>|t|) of R, Pr..t.. once R has read it back, Prob > F of SAS and JMP, and Sig. of SPSS.
_OTHER_P = re.compile(
    r"\b(?:pr|prob|p) (?:t|z|f|chi|chisq|chi2|chi sq)\b|^prob(?:t|f|z|chisq)$"
    r"|^(?:(?:asymp|asymptotic|exact|approx|adj) )?sig(?= [12] |$)"
)
_SHORT_FOR = {"lp": "minus log10 p", "mlp": "minus log10 p"}
_PLAIN = _any_of(
    "p pvalue raw nom nominal value values wert valor valeur valore waarde de 值 値 the "
    "minus log log10 log2 loge lg ln"
)
_ADJUSTED = _any_of(
    r"\w*adj(?!acen|uv)\w* ajust\w* \w*corrected (?<!pearson.)(?<!spearman.)(?<!kendall.)corr "
    r"corrig\w* corregid\w* korr\w* \w*fdr\w* "
    r"q qval\w* lfsr s.?values? e?bh b.h bonf\w* holm hochberg hommel sidak benjamini "
    r"yekutieli storey fwer? false.discovery family.?wise tukey dunnett step.?(?:up|down) maxt ihw "
    r"emp2 (?:p|pvalue).by$ ^by.p\w* \w*校正\w* \w*调整\w*"
)
_NOT_A_VALUE = _any_of(
    r"significant signif stars? (?<!log.)(?<!signed.)rank(?!.sum) "
    r"threshold cut.?off flag label summary"
)
_COMPARISON = re.compile(r"[<>≤≥]=? *(?:0?[.,]\d|\d+e-)")
_SIDE_TEST = {"het", "heterogeneity", "q", "hwe", "old", "na", "nospa", "noadj", "min", "miss"}

# From the most to the least fit for the x axis of a volcano plot.
_EFFECTS = [
    _any_of(
        r"(?:avg.?|mean.?)?(?:log2?|lg2?|l2?).?(?:fc|fold.?changes?|ratio) "
        r"(?:fc|fold.?change|ratio).log2?"
    ),
    _any_of(r"beta effects?(?:.?size)? estimate coef(?:f|ficient)? slope log.?(?:or|odds.ratio)"),
    _any_of(r"(?:mean|avg)?diff \w*difference nes cohens?(?:.s)?.d hedges(?:.g)?"),
    _any_of(r"^or odds.?ratio ^hr hazard.?ratio fc ^fold$ fold.?(?:change|enrichment) ratio$ ^es$"),
    _any_of(r"^r$ ^rho$ ^cor$ correlation"),
]
# Up to this one, they are differences. But under some of those names, tools write sizes or ratios.
_LAST_SIGNED = 2
_MAY_LACK_SIGN = re.compile(r"effect|estimate|cohen|hedges")
# These words have other meanings too, so they count only over a column that has both signs.
_SIGNED_EFFECTS = [_any_of(r"(?:snp)?weights? change delta ^d")]
_STATISTICS = [
    _any_of(r"^[zt](?:.?(?:scores?|stat(?:istic)?|val(?:ue)?))? (?:test)?stat(?:istic)?"),
    _any_of(r"z(?:.?scores?)?$"),
]
_RATIO = _any_of(
    r"a?(?:or|hr|rr|irr) (?:odds|hazard|risk|rate)?.?ratios? "
    r"relative.risk fc fold\w* exp.(?:coef|b|beta)"
)
_NOT_AN_EFFECT = _any_of(
    r"se sd std\w* stderr error err var variance ci lower upper l95 u95 allele freq\w* abs "
    r"shape\d? direction rank n gene.?ratio bg.?ratio exp.coef"
)
_ID = re.compile(
    r"\b(?:ids?|identifiers?|accessions?|snps?|rs|variant|marker(?:name)?|probe(?:set)?|ensembl)\b"
    r"|\b(?:gene|feature|probe|probeset|protein|snp|variant|marker|rs|entrez|transcript|var|test"
    r"|target|peak|term|go|ensembl|uniprot)ids?\b"
)
_LABEL = _any_of(
    r"(?:gene|feature|protein|row.?)?(?:names?|symbols?) genes? features? proteins? peptides? "
    r"transcripts? metabolites? compounds? terms? pathways? gene.?sets? sgrna cpg taxon primerid "
    r"variables? parameters? predictors? hypothes[ie]s"
)
_GROUPING = _any_of(r"samples? cluster contrast comparison study batch chr\w* leading core")
# The GWAS Catalog puts "hm" before its harmonised columns.
CHROMOSOME = re.compile(r"(?:hg\d+ ?|hm )?(?:chr|chrom|chromosome)(?: name| id)?|seqnames?")
POSITION = re.compile(r"(?:gen|chr ?|hm )?pos(?:ition)?(?: \w+)?|bp|ps|base pair location|mapinfo")
_NO_NAME = re.compile(r"|unnamed \d+|(?:v|x|col|column|var|field) ?\d*|\d+|values?|index|row")


@dataclass(frozen=True)
class PName:
    """A name that speaks of a p-value."""

    spelled_out: bool  # "pvalue" rather than a mere "p", which may be anything.
    adjusted: bool
    logarithm: Logarithm | None
    qualifiers: tuple[str, ...]

    @property
    def is_side_test(self) -> bool:
        """Whether it is of the kind that tools print beside their main p-value."""
        return bool(self.qualifiers) and _SIDE_TEST.issuperset(self.qualifiers)


def words(name: object) -> str:
    """Return the name as lower-case words between single spaces."""
    text = " ".join(map(str, name)) if isinstance(name, tuple) else str(name)
    return _words(text[:_LONGEST_NAME])


@lru_cache(maxsize=1 << 17)  # Each rule asks again, and a table can have 100,000 columns.
def _words(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).lower()
    # R's read.csv turns "-log10(p)" into "X.log10.p.".
    text = re.sub(r"(?:(?<![^\W_])[-−\u2013]|^x\.) *(?=log|lg|ln\b)", " minus ", text)
    text = " ".join(re.findall(r"[^\W_]+", text))
    for pattern, spaced in _GLUED:
        text = pattern.sub(spaced, text)
    return " ".join(text.split())


def p_name(name: object) -> PName | None:
    """Read a name as that of a p-value, raw or not; None if it is not one."""
    text = words(name)
    text = _SHORT_FOR.get(text) or _OTHER_P.sub("pvalue", text)
    found = text.split()
    if "p" not in found and "pvalue" not in found:
        return None
    if _NOT_A_VALUE.search(text) or _COMPARISON.search(str(name)):
        return None
    qualifiers = tuple(_PLAIN.sub("", text).split())
    return PName("pvalue" in found, bool(_ADJUSTED.search(text)), _logarithm(found), qualifiers)


def _logarithm(found: list[str]) -> Logarithm | None:
    # In "logFC p-value" or "log rank p", the logarithm is not of the p-value.
    text = re.sub(r"\blog2? (?:fc|fold|ratio|rank|odds|likelihood)\b", "", " ".join(found))
    if re.search(r"\b(?:ln|log2|loge|phred|10 ?(?:log|lg)\w*)\b", text):
        return "unclear"
    if re.search(r"\bminus (?:log10|log|lg)\b", text):
        return "-log10"
    if re.search(r"\b(?:log10|lg)\b", text):
        return "log10"
    return "unclear" if re.search(r"\blog\b", text) else None


def is_adjusted(name: object) -> bool:
    """Return whether the name is that of an adjusted value, such as padj, FDR or q-value."""
    return bool(_ADJUSTED.search(words(name)))


def effect_name(name: object) -> tuple[int, tuple[str, ...]] | None:
    """Return the rank of an effect's kind, 0 being the best, and its qualifiers."""
    return _ranked(name, _EFFECTS)


def signed_name(name: object) -> tuple[int, tuple[str, ...]] | None:
    """Do the same for a name that is an effect's only if its values have signs."""
    return _ranked(name, _SIGNED_EFFECTS)


def statistic_name(name: object) -> tuple[int, tuple[str, ...]] | None:
    """Do the same for a Z or a t, which at least has the effect's sign."""
    return _ranked(name, _STATISTICS)


def _ranked(name: object, patterns: list[re.Pattern[str]]) -> tuple[int, tuple[str, ...]] | None:
    text = words(name)
    for rank, pattern in enumerate(patterns):
        if pattern.search(text):
            if p_name(name) or _ADJUSTED.search(text) or _NOT_AN_EFFECT.search(text):
                return None
            return rank, tuple(_PLAIN.sub("", pattern.sub("", text)).split())
    return None


def id_rank(name: object) -> int | None:
    """Return 0 for the name of an identifier, 1 for that of a label such as a symbol, or None."""
    text = words(name)
    if _GROUPING.search(text):
        return None
    if _ID.search(text) and "symbol" not in text:
        return 0
    return 1 if _LABEL.search(text) else None


def is_ratio(name: object) -> bool:
    """Return whether the name is that of a ratio, for which 1 means no effect."""
    text = words(name)
    return bool(_RATIO.search(text)) and not re.search(r"log|\b(?:ln|lg2?|l2?)\b", text)


def is_signed(name: object) -> bool:
    """Return whether the name is always that of a signed effect, as a log fold change's is."""
    found = effect_name(name)
    return found is not None and found[0] <= _LAST_SIGNED and not _MAY_LACK_SIGN.search(words(name))


def parted(name: object, labels: Collection[str]) -> tuple[list[str], list[str]]:
    """Return the words that say what a column holds, and those among the contrasts' `labels`."""
    found = _PLAIN.sub("", words(name)).split()
    # Readers number the names that repeat.
    stem = [word for word in found if word not in labels and not word.isdigit()]
    return stem, [word for word in found if word in labels]


def says_nothing(name: object) -> bool:
    """Return whether a program made the name up, as with V1, x, 0 and "Unnamed: 0"."""
    return bool(_NO_NAME.fullmatch(words(name)))


def is_row_names(name: object) -> bool:
    """Return whether programs give this name to a column that holds the row names or the index."""
    return words(name) in ("", "unnamed 0", "x", "1", "row names", "rownames", "rn", "index")
