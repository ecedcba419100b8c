import re
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import replace

import pytest
from playwright.sync_api import expect, sync_playwright

import neuraltb
from neuraltb.editing.server import listening, serving
from tests.editing.tabs import GARDEN
from tests.reporting.conftest import HOSTILE
from tests.reporting.test_browser import CHROMIUM, OFFLINE
from tests.tiny import PAIRED, TARGET, tree

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on PATH, nor named in CHROMIUM")


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)


@pytest.fixture
def page(browser):
    """It must ask nothing of another host, and have no fault in its script."""
    page, trouble = browser.new_page(viewport={"width": 1400, "height": 900}), []
    page.on("request", lambda each: each.url.startswith("http://127.0.0.1:") or trouble.append(each.url))
    for event in ("pageerror", "dialog"):
        page.on(event, trouble.append)
    yield page
    page.close()
    assert not trouble


@contextmanager
def served(session):
    with listening(0) as listener, serving(session, listener) as address:
        yield address


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
        expect(page.locator("body")).to_have_attribute("aria-busy", "false")


def chip(page, text):
    return page.locator(".chip", has_text=re.compile(f"^{text}( |$)"))


def word(page, text):
    return page.locator(".cell.word").get_by_text(text, exact=True)


def test_from_the_first_click_to_the_saved_file_with_a_restart(page, start, model_folder, tmp_path, out):
    texts = [GARDEN, GARDEN.replace("dog", "cat"), f"( (S (NP (NN {HOSTILE})) (VP (VBD fell))))"]
    given = tmp_path / "trees.mrg"
    trees = neuraltb.Treebank(replace(tree(text), confidence=0.5 + at / 10) for at, text in enumerate(texts))
    trees = neuraltb.Treebank(replace(each, bracket_confidences=[1] * len(each.brackets)) for each in trees)
    trees.write(given)
    trees.write_confidence(tmp_path / "confidence.jsonl")
    line = [sys.executable, "-m", "neuraltb", "edit", given, given, "--model", model_folder, "--out", out]
    with subprocess.Popen([*line, "--no-browser"], stdout=subprocess.PIPE, text=True) as editor:
        try:
            page.goto(editor.stdout.readline().strip())
            word(page, "a").drag_to(word(page, "garden"))
            page.keyboard.type("NPP")
            press(page, "Enter")
            expect(page.locator("#message")).to_contain_text("never has the label NPP")
            press(page, "b", "n", "p", "Enter")
            expect(chip(page, "NP ✓")).to_have_count(1)
            page.click("#offer button")
            expect(page.locator("#previews .after")).to_contain_text("[NP")
            page.click("#tick-same")
            page.click("#apply")
            expect(page.locator("#counts")).to_have_text("0 of 3 accepted, 2 edited")
            page.click("#accept")
            expect(page.locator("#message")).to_contain_text("Saved sentence 1")
            assert (3, 8, "NP") in neuraltb.read(out)[0].brackets
            chip(page, "NP-SBJ").click()
            press(page, "m", "ArrowDown", "Enter")
            expect(page.locator("#selected")).to_contain_text("The cat found")
        finally:
            editor.kill()
    press(page, "a")
    expect(page.locator("#message")).to_contain_text("does not answer")

    with served(start(given, given)) as address:
        page.goto(address)
        expect(page.locator("#title")).to_have_text("Sentence 2")
        expect(chip(page, "NP-SBJ ✓")).to_have_count(1)
        other = page.context.browser.new_page()
        other.goto(address)
        expect(other.locator("#status")).to_have_text("edited")
        press(page, "Control+z")
        press(other, "a")
        expect(other.locator("#message")).to_contain_text("changed in another tab")
        other.close()
        word(page, "cat").click()
        press(page, "r")
        page.keyboard.type("NNS")
        press(page, "Enter", "a")
        expect(word(page, HOSTILE)).to_be_visible()
        assert page.locator("img").count() == 0
        page.fill("#search", "cat")
        expect(page.locator("#queue li")).to_have_text([re.compile("#2.*accepted")])
    first, second = neuraltb.read(out)
    assert {(0, 2, "NP-SBJ"), (3, 8, "NP")} <= set(first.brackets) & set(second.brackets)
    assert (first.tags[1], second.tags[1]) == ("NN", "NNS")


def test_edges_empty_elements_and_links(page, start, out):
    trees = [tree("( (S (NP-SBJ (NN It)) (VP (VBD was) (VBN seen)) (NN today) (NP (-NONE- *))))")]
    with served(start(trees, trees)) as address:
        page.goto(address)
        chip(page, "VP").click()
        press(page, "d")
        page.locator(".handle").last.drag_to(word(page, "today"), target_position={"x": 5, "y": 18})
        expect(chip(page, "VP ✓")).to_have_count(1)
        word(page, "*").click()
        press(page, "m", "ArrowUp", "ArrowUp", "Enter", "l")
        chip(page, "NP-SBJ").click()
        expect(chip(page, "NP-SBJ-1")).to_have_count(1)
        press(page, "a")
    wanted = "( (S (NP-SBJ-1 (NN It)) (VP (VBD was) (VBN seen) (NP (-NONE- *-1)) (NN today))))"
    assert list(neuraltb.read(out)) == [tree(wanted)]


def test_arcs(page, start, arc_model, out):
    with served(start(TARGET[:1], PAIRED[:1], arc_model, PAIRED)) as address:
        page.goto(address)
        rows = page.locator(".cell.word")
        rows.nth(0).drag_to(rows.nth(2))
        expect(page.locator("#status")).to_have_text("edited")
        press(page, "r")
        page.keyboard.type("obj")
        press(page, "Enter", "a")
    [saved] = neuraltb.read(out)
    assert (saved.heads[0], saved.relations[0]) == (3, "obj")
