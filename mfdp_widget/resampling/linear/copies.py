"""The null copies of `linear_model`, and the words for what they rest on."""

from fractions import Fraction

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.resampling.core.copies import ResampledCopies
from mfdp_widget.resampling.design.contrast import Contrast
from mfdp_widget.resampling.design.model import Model
from mfdp_widget.resampling.linear import counts
from mfdp_widget.resampling.linear.family import Family
from mfdp_widget.resampling.linear.permutations import ModelPermutations
from mfdp_widget.resampling.linear.study import Fitted
from mfdp_widget.resampling.samples import Samples
from mfdp_widget.text import counted

# Where one sample has more of the weight in a test, the first step failed twice as often as stated.
_HIGH_SHARE, _TIMES_ITS_SHARE = 0.3, 4
_MOST_NAMED = 6
_MODERATION = (
    "Smyth, G. K. (2004). Linear models and empirical Bayes methods for assessing differential "
    "expression in microarray experiments. Statistical Applications in Genetics and Molecular "
    "Biology 3(1), Article 3."
)
_PERMUTATION = (
    "Winkler, A. M., Ridgway, G. R., Webster, M. A., Smith, S. M. and Nichols, T. E. (2014). "
    "Permutation inference for the general linear model. NeuroImage 92, 381–397."  # noqa: RUF001
)


class ModelCopies(ResampledCopies):
    """Each copy rearranges the units of the whole family once."""

    made_by = "linear_model"
    # A fit has more steps than a difference of means, and so more rounding.
    noise = Fraction(1, 1 << 36)

    def __init__(self, family: Family, scheme: ModelPermutations) -> None:
        self._fitted, self._sheet = family.fits, family.sheet
        fits = list(family.fits.values())
        super().__init__(fits[0].table, scheme)
        self._statistics = [each.statistic for each in fits]
        self._model, self._reduction, first, *_ = fits[0]
        self._priors = [each.prior for each in self._statistics if each.prior]
        self._flips = first.model.regressors.flips
        self._normalised = list({id(f.table): f.normalised for f in fits if f.normalised}.values())
        fitted = [(each.model, each.statistic.model) for each in fits]
        adjusted = [model for model, rows in fitted if rows.regressors.has_covariates]
        # To take covariates out again blunts an extreme sample, and with it a copy's least p-value.
        shares = (rows.regressors.shares for _, rows in fitted if rows.regressors.has_covariates)
        self.allows_step = all(
            s.max() <= max(_HIGH_SHARE, _TIMES_ITS_SHARE / s.size) for s in shares
        )
        only_levels = not self._reduction and all(each.has_only_other_levels for each in adjusted)
        extra = "more groups than the two compared" if only_levels else "covariates"
        applies = {
            f"the design has {extra}": adjusted,
            "the variances are moderated": self._priors,
            "the samples' sizes are fitted": self._normalised,
            "some subjects are missing in places": any(r.regressors.has_gaps for _, r in fitted),
            "the groups are weighted": any(rows.by_group is not None for _, rows in fitted),
        }
        self.exactness = "The guarantee is exact for this design."
        if reasons := [text for text, found in applies.items() if found]:
            since = " and ".join(filter(None, [", ".join(reasons[:-1]), reasons[-1]]))
            self.exactness = f"The guarantee is approximate, since {since}."
            message = (
                f"{self.exactness} It has held in simulations of such designs, but is proved only "
                "for an unweighted test with moderated=False, and no covariates."
            )
            self.faults = (Diagnostic("approximate", "note", message),)

    @property
    def _tables(self) -> list[Samples]:
        return [each.table for each in self._fitted.values()]

    @property
    def _within(self) -> str:
        if self._reduction and self._reduction.split_by:
            return " within the subjects"
        within = " within the strata" * (self._sheet.strata.count > 1) * bool(super()._within)
        if self._sheet.by and not self._reduction:
            within = f" within each {self._sheet.by.column}{' and stratum' * bool(within)}"
        of = " of the subjects" * bool(self._reduction)
        return of + within * (self._scheme.noun != "sign flip")

    @property
    def _subjects(self) -> int:
        return self._sheet.subjects.count if self._sheet.subjects else 0

    def _too_small(self, confidence: float) -> tuple[str, str]:
        strata = self._sheet.strata.count
        within = f" in {strata:,} strata" if strata > 1 else ""
        units = (
            f"{self._subjects:,} subjects"
            if self._subjects
            else f"{len(self._sheet.frame):,} samples"
        )
        call = f'analyze(tests, method="simes", confidence={confidence})'
        remedy = (
            f"use Simes' test on the same p-values: {call}. That assumes normal errors, and rows "
            "that are independent or positively dependent"
        )
        return f"These {units}{within}", remedy

    @property
    def assumption(self) -> str:
        """Completes "which assumes …" in a methods paragraph."""
        return "independent, symmetric errors" if self._flips else "exchangeable errors"

    @property
    def unit(self) -> str:
        """What the measurements are."""
        return "log2 normalised count" if self._normalised else super().unit

    def why_untested(self, row: int) -> str:
        """Say in a word or two why a row has no p-value, if that is known."""
        fit, own_row = self._located(row)
        return "low count" if fit.normalised and counts.is_low(fit.table, own_row) else ""

    def described(self) -> str:
        """Describe how the copies were made, for a methods paragraph."""
        kind = "approximate" if self.faults else "exact"
        return (
            f"It used {self._used}, by Smith's method (Winkler et al., 2014), and is {kind} "
            "for this design."
        )

    def described_test(self) -> str:
        """Say how the p-values themselves were made."""
        model, sheet, fits = self._model, self._sheet, self._fitted
        strata = f", with a term for each of {sheet.strata.count:,} strata,"
        samples = counted(len(sheet.frame), "sample", "samples")
        if left_out := int((~sheet.kept).sum()):
            samples += f" (leaving out {left_out:,} with a missing variable)"
        if sheet.by:
            samples += f" within each {sheet.by.column}"
        by_test: dict[str, dict[str, Contrast]] = {}
        for each in fits.values():  # With `by`, each of its values asks the same.
            contrast = each.model.contrast
            by_test.setdefault(self._test_of(each.model), {})[contrast.in_words] = contrast
        asked = " and ".join(_in_words([*each.values()], test) for test, each in by_test.items())
        if self._priors:
            has_trend = any(each.statistic.model.has_trend for each in fits.values())
            asked += f"{' with a mean-variance trend' * has_trend} (Smyth, 2004)"
        observed = "'s observed values" * any(t.has_missing for t in dict.fromkeys(self._tables))
        text = (
            f"{counts.in_words(self._normalised) if self._normalised else ''} We fitted the linear "
            f"model {sheet.formula.text}{strata * model.strata_were_added} to each row"
            f"{observed} in {samples}, and tested {asked}."
        )
        if values := dict.fromkeys(f.reduction.value for f in fits.values() if f.reduction):
            text += (
                f" Each of the {self._subjects:,} subjects was first reduced to "
                f"{', or '.join(values)}."
            )
        return text.strip()

    def _test_of(self, model: Model) -> str:
        return (
            ("moderated " if self._priors else "")
            + ("F" if model.contrast.is_f_test else "t")
            + "-test"
        )

    def citations(self, *, are_used: bool) -> list[str]:
        """Return the references for `described_test` and, if they `are_used`, for `described`."""
        own = [_MODERATION] * bool(self._priors) + [_PERMUTATION] * are_used
        return counts.citations(self._normalised) + own

    def by_group(self, row: int) -> dict[str, Floats]:
        """Return one hypothesis' measurements in each group."""
        fit, own_row = self._located(row)
        return _split(fit.table.row(own_row), fit.model)

    def against(self, row: int) -> tuple[str, dict[str, Floats]] | None:
        """Return the number that is tested, if one is: its name, and its values as `by_group`."""
        model = self._located(row)[0].model
        if (name := model.number) is None:
            return None
        return name, _split(model.sheet.frame[name].to_numpy(np.float64), model)

    def _located(self, row: int) -> tuple[Fitted, int]:
        contrast, own_row = divmod(row, self._samples.values.shape[0])
        return list(self._fitted.values())[contrast], own_row

    def __str__(self) -> str:
        model, kind = self._model, "approximate" if self.faults else "exact"
        tests = f"{self._test_of(model)} of {model.contrast.term}"
        if "" not in self._fitted:
            tests = counted(len(self._fitted), "contrast", "contrasts")
        return f"{tests} in {model.sheet.formula.text}, {self._how_many} ({kind})"


def _in_words(contrasts: list[Contrast], test: str) -> str:
    if len(contrasts) == 1:
        return f"{contrasts[0].in_words} by {'an' if test[0] == 'F' else 'a'} {test}"
    names = "; ".join(each.effect_name or str(each.term) for each in contrasts)
    return (
        f"{len(contrasts):,} contrasts{f' ({names})' * (len(contrasts) <= _MOST_NAMED)} by {test}s"
    )


def _split(values: Floats, model: Model) -> dict[str, Floats]:
    return {name: values[members] for name, members in model.groups.items()}
