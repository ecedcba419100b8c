import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import neuraltb
from tests.reporting.conftest import HOSTILE
from tests.tiny import DEV

NAMES = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, NAMES)), None)
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on PATH; install it, or name it in CHROMIUM")
def test_the_report_works_offline_and_keeps_words_as_text(files, tmp_path):
    source, out, trouble = files / "source.mrg", tmp_path / "report.html", []
    neuraltb.report(source, files / "converted.mrg", out, gold=source, confidence=files / "beliefs.jsonl")
    with_pp = sum("(PP" in str(each) for each in DEV)
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE).new_page(offline=True)
        for event in ("request", "pageerror", "dialog", "console"):
            page.on(event, lambda what: trouble.append(getattr(what, "url", str(what))))
        page.goto(out.as_uri())
        names, found = page.locator("#list .name"), page.locator("#found")
        expect(names).to_have_text([f"Sentence {number}" for number in range(21, 11, -1)])
        assert page.locator("#list svg").first.locator("text").first.text_content() == HOSTILE
        assert page.locator("img").count() == 0
        page.click("#more")
        expect(names).to_have_count(20)

        page.fill("[name=search]", " ".join(DEV[3].words).upper())
        expect(names).to_have_text(["Sentence 4"])
        page.click("#scores a:text('XP in place of PP')")
        expect(found).to_have_text(f"{with_pp} of 21 trees match.")
        assert "XP" in page.locator("#list svg text", has_text="!").first.text_content()
        assert page.locator("#list .gold").first.locator("text", has_text=re.compile(r"^PP\S* !")).count() > 0
        page.select_option("[name=label]", 'A"&B')
        expect(found).to_have_text("0 of 21 trees match.")
        page.select_option("[name=only]", "")
        expect(names).to_have_text(["Sentence 21"])
        assert page.locator("#list .gold").count() == 0
        assert page.locator("#list .doubts li").first.text_content().startswith(f"60% <b>S over: {HOSTILE}")
    assert trouble == [out.as_uri()]
