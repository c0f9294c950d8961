import re

from playwright.sync_api import expect

import mfdp_widget as mfdp
from tests.browser.support.accessibility import serious_violations
from tests.browser.support.platelets import RESULTS


def test_the_tag_says_which_method_was_chosen_and_why(show):
    view = show('mfdp.example("platelets").pvalue.round(5).mask(lambda p: p > 0.99, 1)')
    p = RESULTS.pvalue.round(5).mask(lambda p: p > 0.99, 1)
    size = mfdp.analyze(p, method="pooled").reject(0.05).size
    expect(view.sentence).to_contain_text(f"Reject {size} of 10,042.")
    view.root.get_by_role("button", name="Pooled", exact=True).click()
    about = view.root.locator(".mfdp-about")
    expect(about).to_contain_text("the pooled envelope, which assumes independent")
    expect(about).to_contain_text(f"{(p == 1).sum()} of the 10,042 p-values are exactly 1")
    expect(view.root.locator(".mfdp-warning:visible, .mfdp-remedy")).to_have_count(0)
    assert serious_violations(view.root) == []


def test_the_bound_at_95_follows_a_drag(view):
    simes = mfdp.compare.simes(RESULTS)
    view.expect_bound_at_95(1, simes.at(0.001).false_positives)
    view.drag(view.gamma, y=view.y_of("0.1"))
    view.expect_bound_at_95(0, simes.select(RESULTS.pvalue.rank() <= 175).false_positives)


def test_the_samples_themselves_give_95(show):
    samples = 'samples := mfdp.example("yeast_samples")'
    view = show(f"mfdp.resample({samples}, samples.columns.str[0]), confidence=0.95, gamma=0.1")
    expect(view.sentence).to_contain_text(re.compile(r"Reject 2,9\d\d of 6,139. With 95% conf"))

    table = mfdp.example("yeast_samples")
    tests = mfdp.resample(table, table.columns.str[0])
    rejected = mfdp.analyze(tests, confidence=0.95).reject(0.2)
    view.drag(view.gamma, y=view.y_of("0.2"))
    expect(view.sentence).to_contain_text(f"Reject {rejected.size:,} of")
    at_50 = mfdp.analyze(tests).select(rejected.mask).false_positives
    expect(view.rows.first.locator("td").last).to_have_text(f"{at_50:,}")

    curves = view.open("Diagnostics").locator(".mfdp-copy, .mfdp-copy-above")
    expect(curves).to_have_count(40 + 2)  # Two are in the legend.
    assert serious_violations(view.root) == []
