"""What a planner does on the page."""

import json
import re
from pathlib import Path

from playwright.sync_api import expect

EXAMPLES = Path(__file__).parents[3] / "examples"
# Whether a proof fits in the budget depends on the machine.
FINISHED = re.compile("Proved best|Time used up")
PASTE = """text => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.body.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
}"""

expect.set_options(timeout=30_000)


def settle(page):
    page.wait_for_selector("body[aria-busy=false]")


def open_example(page, name):
    page.select_option("#example", name)
    settle(page)


def add(page, files):
    """Texts or bytes by their names, or the names of examples."""
    if not isinstance(files, dict):
        files = {name: (EXAMPLES / name).read_bytes() for name in files}
    contents = {k: v.encode() if isinstance(v, str) else v for k, v in files.items()}
    page.set_input_files(
        "#files", [{"name": k, "mimeType": "", "buffer": v} for k, v in contents.items()]
    )
    settle(page)


def paste(page, text):
    page.evaluate(PASTE, text)
    settle(page)


def enter(page, control, text):
    page.fill(control, text)
    page.locator(control).blur()
    settle(page)


def click(page, selector):
    page.click(selector)
    settle(page)


def solve(page, status=FINISHED):
    click(page, "#solve")
    expect(page.locator("#status")).to_have_text(status)


def drag(page, facility, location):
    target = f"#after [data-location='{location}']"
    if page.get_attribute(target, "data-facility") != str(facility):
        page.drag_and_drop(f"#after [data-facility='{facility}']", target)
    expect(page.locator(target)).to_have_attribute("data-facility", str(facility))
    settle(page)


def download(page, kind):
    with page.expect_download() as saving:
        page.click(f"#save-{kind}")
    return Path(saving.value.path()).read_bytes()


def downloaded(page, kind):
    return download(page, kind).decode("utf-8-sig")


def plan(page):
    return json.loads(downloaded(page, "json"))


def number(page, selector):
    return float(re.search(r"-?[\d,.]+", page.inner_text(selector))[0].replace(",", ""))


def file_names(page):
    return page.locator("#file-list strong").all_inner_texts()
