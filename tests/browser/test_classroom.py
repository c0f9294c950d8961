"""The classroom in a real JupyterLab, at the size of a projector."""

import pytest
from playwright.sync_api import expect

import mfdp_widget as mfdp
from tests.browser.support.accessibility import serious_violations
from tests.browser.support.classroom_page import PROJECTOR, TABS, ClassroomPage


@pytest.fixture
def room(notebook):
    notebook.page.set_viewport_size(PROJECTOR)
    return ClassroomPage.show(notebook, "seed=1")


@pytest.fixture
def twin():
    """A classroom with the same seed, in another process than the notebook's."""
    return mfdp.classroom(seed=1)


@pytest.fixture
def gate(notebook, room, tmp_path):
    """Make the kernel sit on its tenth repeat, until the returned function is called."""
    path = tmp_path / "go"
    notebook.run(
        "import os, time\n"
        "def hold(change):\n"
        f"    while room.tally.held.size == 10 and not os.path.exists({str(path)!r}):\n"
        "        time.sleep(0.02)\n"
        "room.observe(hold, '_histogram')"
    )
    yield path.touch
    path.touch()


def test_choose_gamma_reveal_and_go_on(notebook, room, twin):
    expect(room.verdicts).to_contain_text(["The truth is hidden."])
    room.drag(room.gamma, y=room.y_of("0.2"))
    room.button("Reveal the truth").click()
    twin.gamma = 0.2
    truth = twin.reveal()
    counts = f"{truth.false_positives} of the {truth.size} discoveries are false."
    expect(room.verdicts).to_contain_text(["The envelope failed.", counts])
    expect(room.root.locator(".mfdp-class-breach")).to_be_visible()
    expect(room.root.get_by_text("really false", exact=True)).to_be_visible()

    room.button("New experiment").click()
    twin.new_experiment()
    expect(room.sentence).to_contain_text(f"Reject {twin.rejected.size} of 1,000.")
    expect(room.root.locator(".mfdp-class-truth")).to_have_count(0)
    expect(room.button("New experiment")).to_be_focused()

    notebook.run("room.reveal()")
    expect(room.verdicts.first).to_contain_text("The envelope held.")
    expect(room.root.locator(".mfdp-class-breach")).to_have_count(0)


def test_settings_are_clamped_and_reach_python(notebook, room):
    for name, typed, shown in [
        ("Tests m", "2,000", "2000"),
        ("Tests m", "1e9", "10000"),
        ("True nulls", "120%", "1"),
        ("Effect size", "-3", "0"),
        ("Blocks", "2.6", "3"),
        ("Blocks", "many", "3"),
    ]:
        room.enter(name, typed)
        expect(room.setting(name)).to_have_value(shown)
    room.slider("Correlation").press("End")
    expect(room.setting("Correlation")).to_have_value("0.99")
    room.expect_kernel("current")
    expect(room.sentence).to_contain_text("of 10,000.")
    settings = notebook.python("(room.m, room.pi0, room.delta, room.blocks, room.rho)")
    assert settings == (10_000, 1, 0, 3, 0.99)


def test_repeat_piles_up_the_runs(room, twin):
    room.open("Many experiments")
    room.run("Repeat 100 times")
    tally = twin.repeat(100)
    held = int(tally.held.sum())
    expect(room.sentence).to_contain_text(f"The envelope held in {held} of 100.")
    expect(room.root.locator(".mfdp-class-run")).to_have_count(100)
    expect(room.root.locator(".mfdp-class-run.mfdp-class-held")).to_have_count(held)
    figures = [f"{value:.1%}" for value in tally.summary().values()]
    expect(room.root.locator(".mfdp-class-figures")).to_have_text(figures)

    room.enter("Target FDP", "0.05")
    twin.gamma = 0.05
    expect(room.sentence).to_contain_text(f"above γ = 0.05 in {sum(twin.tally.fdp > 0.05)}.")
    room.button("Clear").click()
    expect(room.root.locator(".mfdp-class-run")).to_have_count(0)


def test_repeat_shows_progress_and_stops_even_while_the_kernel_is_busy(notebook, room, gate):
    room.open("Many experiments")
    room.button("Repeat 100 times").click()
    expect(room.progress).to_have_attribute("value", "5")
    expect(room.root.get_by_text("Waiting for the kernel")).to_be_visible()
    room.button("Stop").click()
    expect(room.progress).to_be_hidden()

    gate()
    room.expect_kernel("current")
    expect(room.sentence).to_contain_text("of 10.")
    assert notebook.python("room.tally.held.size") == 10


def test_the_first_game_by_keyboard_alone(notebook, room, twin):
    keyboard = room.page.keyboard
    room.root.get_by_role("tab").first.focus()
    # Past the seed and the two sizes of effect, into the levels, then on to the last.
    for key in ("ArrowRight", "ArrowRight", *["Tab"] * 4, "End", "Enter"):
        keyboard.press(key)
    expect(room.sentence).to_contain_text("At level 0.2,")
    expect(room.choices.last).to_have_attribute("aria-pressed", "true")
    discoveries, ratio, _ = twin.peeking.choose(0.2).score.iloc[0]
    expect(room.rows.first.get_by_role("cell")).to_contain_text(
        [f"{discoveries:.1f}", f"{ratio:.2f}"]
    )

    for key in ("Tab", "Enter"):
        keyboard.press(key)
    expect(room.root.get_by_text("Round 2:")).to_be_visible()
    sizes = twin.peeking.next_round().choices.values()
    expect(room.choices).to_have_text([str(size) for size in sizes])
    assert notebook.python("(room.tab, room.peeking.rounds)") == ("peeking", 1)


def test_the_second_game_by_hand_and_then_greedily(notebook, room, twin):
    notebook.run("room.tab = 'tuning'")
    room.button("c = 0.002, T = [0, 0.02]").click()
    held = twin.tuning.choose(c=0.002, t_range=(0, 0.02)).score["envelope held"].iloc[0]
    expect(room.sentence).to_contain_text(f"you picked {'held' if held else 'failed'}.")

    room.button("Play 500 rounds").click()
    expect(room.root.get_by_text("± two standard errors")).to_be_visible()
    room.button("Stop").click()
    room.expect_kernel("current")
    rounds = notebook.python("room.tuning.rounds")
    assert 30 <= rounds < 500
    shares = twin.tuning.play(rounds - 1).score["envelope held"]
    expect(room.rows.locator("strong")).to_have_text([f"{share:.0%}" for share in shares])

    room.button("Start again").click()
    expect(room.root.get_by_text("Score over 0 rounds")).to_be_visible()


@pytest.mark.parametrize("theme", ["Dark", "Light"])
def test_every_tab_fits_a_projector_and_is_accessible(notebook, room, theme):
    name = f"JupyterLab {theme}"
    notebook.command("apputils:change-theme", theme=name)
    expect(room.page.locator("body")).to_have_attribute("data-jp-theme-name", name)
    room.page.locator("#jupyterlab-splash").wait_for(state="detached")
    notebook.run("room.reveal(); room.repeat(20); room.peeking.play(30); room.tuning.play(2)")
    for title in TABS:
        room.open(title)
        room.root.locator(".mfdp-axis-title").first.wait_for()
        expect(room.root).to_be_in_viewport(ratio=1)
        assert room.root.evaluate("(root) => root.scrollWidth <= root.clientWidth")
        assert serious_violations(room.root) == [], title


def test_linear_axes_with_the_mirror_then_inflation_and_strong_effects(notebook, room):
    expect(room.button("Linear")).to_have_attribute("aria-pressed", "true")
    expect(room.root.locator(".mfdp-class-mirror").first).to_be_visible()
    room.button("Log").click()
    expect(room.root.locator(".mfdp-tick", has_text="10−3").first).to_be_visible()
    room.root.get_by_role("slider", name="Inflation").press("End")
    expect(room.root.get_by_role("textbox", name="Inflation")).to_have_value("2")
    notebook.run("room.tab = 'peeking'")
    room.button("Strong effects").click()
    expect(room.root).to_contain_text("10 have an effect of size 4")
    assert notebook.python("(room.inflation, room.peeking_delta)") == (2, 4)


def test_the_score_is_still_there_after_strong_effects(notebook, room):
    notebook.run("room.tab = 'peeking'; room.peeking.play(7)")
    room.button("Strong effects").click()
    expect(room.root.get_by_text("Score over 0 rounds")).to_be_visible()
    room.button("Weak effects").click()
    expect(room.root.get_by_text("Score over 7 rounds")).to_be_visible()


def test_a_double_click_repeats_as_one_click_does(notebook, room, gate):
    room.open("Many experiments")
    room.button("Repeat 100 times").dblclick()
    expect(room.progress).to_have_attribute("value", "5")
    gate()
    expect(room.button("Repeat 100 times")).to_be_visible()
    assert notebook.python("room.tally.held.size") == 100


def test_the_curves_are_named_off_the_plots_and_new_data_hide_the_truth(room):
    room.button("Reveal the truth").click()
    names = room.root.locator(".mfdp-class-curves span:visible")
    always = ["rejected", "envelope", "mirror"]
    expect(names).to_have_text(
        [*always, "really false", "worst miss", "adjusted p-value", "true FDP"]
    )
    expect(room.plots.locator(".mfdp-label")).to_have_count(0)
    plot = room.plots.first.bounding_box()
    assert names.first.bounding_box()["y"] > plot["y"] + plot["height"]

    room.enter("Inflation", "1.2")
    expect(room.verdicts).to_contain_text(["The truth is hidden."])
    expect(room.button("Reveal the truth")).to_be_visible()
    expect(names).to_have_text([*always, "adjusted p-value"])


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("title", TABS[2:])
def test_every_choice_of_a_game_shows_in_a_narrow_window(notebook, room, title):
    notebook.run("room.peeking.play(1); room.tuning.play(1)")
    room.open(title)
    for width in (760, 700, 620):
        room.page.set_viewport_size({"width": width, "height": 1000})
        room.page.wait_for_function(
            "(root) => root.getBoundingClientRect().right <= innerWidth",
            arg=room.root.element_handle(),
        )
        expect(room.choices).to_have_count(20)
        for choice in room.choices.all():
            expect(choice).to_be_in_viewport(ratio=0.99)
