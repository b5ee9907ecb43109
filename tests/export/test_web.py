"""export/web in Chromium. `make test-all` installs what these need."""

import io
import os
import shutil
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from PIL import ExifTags, Image, ImageOps

from tests.helpers import ROOT, draw, encoded

pytestmark = pytest.mark.slow

WEB = ROOT / "export/web"
SHOP = (ROOT / "examples/photos/shop.jpg").read_bytes()
SHOP_START = "HARBOUR BAKERY\nMarket Street\nHOTEL\n"
FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-sync "
    "--disable-background-networking --disable-component-update"
)


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("google-chrome")
    if not path or not (WEB / "runtime").is_dir():
        pytest.skip("needs Chromium, and the runtime that `make web` fetches")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        as_root = hasattr(os, "geteuid") and os.geteuid() == 0
        yield playwright.chromium.launch(
            executable_path=path, args=FLAGS.split(), chromium_sandbox=not as_root
        )


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextmanager
def opened(browser, folder, files):
    """The page, served as by `make web` but with `files` in place of the generated ones."""
    for name, source in ({path.name: path for path in WEB.iterdir()} | files).items():
        if source:
            (folder / name).symlink_to(source)
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with server, browser.new_context(permissions=["clipboard-read", "clipboard-write"]) as context:
        context.set_default_timeout(90_000)
        page = context.new_page()
        page.requests, page.faults = [], []
        context.on("request", lambda request: page.requests.append((request.method, request.url)))
        page.on("pageerror", lambda error: page.faults.append(error))
        page.on("console", lambda note: note.type == "error" and page.faults.append(note.text))
        # Listening takes a moment to start, so a test would miss a dialog that opens at once.
        page.on("filechooser", lambda _: None)
        try:
            page.goto(f"http://127.0.0.1:{server.server_port}/")
            yield page
        finally:
            server.shutdown()


@pytest.fixture(scope="module")
def loaded(browser, photo_export, tmp_path_factory):
    """One page for all the tests, since loading the model takes most of the time."""
    files = {"photo.onnx": photo_export("onnx")}
    with opened(browser, tmp_path_factory.mktemp("web"), files) as page:
        yield page


@pytest.fixture
def page(loaded):
    """Whatever a test does, the page asks only for its own files, and logs no error."""
    yield loaded
    assert ("GET", f"{loaded.url}photo.onnx") in loaded.requests  # so the worker's are seen too
    assert all(method == "GET" and url.startswith(loaded.url) for method, url in loaded.requests)
    faults, loaded.faults[:] = loaded.faults[:], []
    assert not faults


def upload(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def outcome(page, name):
    """The text, once a message names the file."""
    page.locator("#state", has_text=name).wait_for()
    return page.input_value("#text")


def read(page, name, content, field="#chooser"):
    page.set_input_files(field, upload(name, content))
    return outcome(page, name)


def sign(text, ink="black", ground="white"):
    return encoded(ImageOps.expand(draw(text, 48, ink, ground, "RGBA"), 40, ground), "PNG")


def word_at(page, x, y):
    """The tooltip at a point of the shop's photo, as it is shown."""
    box = page.locator("#preview").bounding_box()
    assert box["width"] / box["height"] == pytest.approx(960 / 440, rel=0.01)
    point = [box["x"] + box["width"] * x / 960, box["y"] + box["height"] * y / 440]
    return page.evaluate("point => document.elementFromPoint(...point).textContent", point)


def test_a_photo_is_chosen_read_and_copied_by_keyboard(page):
    page.keyboard.press("Tab")
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Enter")
    chooser.value.set_files(upload("shop.jpg", SHOP))
    text = outcome(page, "shop.jpg")
    assert text.startswith(SHOP_START) and page.locator("polygon").count() == len(text.split())
    assert word_at(page, 590, 295).startswith("OPEN (") and page.is_hidden("progress")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.get_by_text("Copied").wait_for()
    assert page.evaluate("navigator.clipboard.readText()") == text


def test_a_camera_photo_is_turned_upright_and_fits_a_phone(page):
    (exif := Image.Exif())[ExifTags.Base.Orientation] = 6
    turned = Image.open(io.BytesIO(SHOP)).transpose(Image.Transpose.ROTATE_90)
    size = page.viewport_size
    page.set_viewport_size({"width": 320, "height": 700})
    try:
        text = read(page, "long" * 30, encoded(turned, "JPEG", exif=exif, quality=95), "#camera")
        assert text.startswith(SHOP_START) and word_at(page, 590, 295).startswith("OPEN (")
        assert page.evaluate("document.documentElement.scrollWidth") == 320
    finally:
        page.set_viewport_size(size)


def test_the_outlines_cover_a_tall_photo_that_is_shrunk_to_fit(page):
    tall = ImageOps.expand(draw("Garden", 48), (20, 500), "white")
    assert read(page, "tall.png", encoded(tall, "PNG")) == "Garden"
    box = page.locator("#preview").bounding_box()
    assert box["height"] < page.viewport_size["height"]
    assert box["width"] / box["height"] == pytest.approx(tall.width / tall.height, rel=0.01)
    assert page.locator("#outlines").bounding_box() == pytest.approx(box, abs=1)


def test_words_at_the_very_edge_are_read(page):
    image = Image.new("RGB", (223, 95), "white")
    image.paste(draw("Total 42.50", 18), (120, 71))
    assert read(page, "edge.png", encoded(image, "PNG")) == "Total 42.50"


def test_a_dropped_photo_is_read(page):
    drop = """bytes => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(bytes)], "dropped.png"));
        return document.body.dispatchEvent(
            new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
    }"""
    browser_opens_it = page.evaluate(drop, list(sign("Garden")))
    assert outcome(page, "dropped.png") == "Garden" and not browser_opens_it


def test_a_pasted_photo_is_read(page):
    copy = """bytes => navigator.clipboard.write([new ClipboardItem(
        {"image/png": new Blob([new Uint8Array(bytes)], {type: "image/png"})})])"""
    page.evaluate(copy, list(sign("Station")))
    page.keyboard.press("ControlOrMeta+V")
    assert outcome(page, "image.png") == "Station"


@pytest.mark.parametrize("ink", ["black", "white"])
def test_black_and_white_text_on_nothing_both_show(page, ink):
    assert read(page, f"{ink}.png", sign("OPEN", ink, (0, 0, 0, 0))) == "OPEN"


def test_markup_in_a_photo_or_its_name_stays_text(page):
    name = "<img src=x onerror=alert(1)>.png"
    assert "<em>" in read(page, name, sign("<em> Sale"))
    assert "<em>" in page.text_content("#outlines")
    read(page, "<em>bad", b"junk")
    assert page.locator("img, em").count() == 0


@pytest.mark.parametrize("content", [b"", b"not an image", SHOP[: len(SHOP) // 2]], ids=len)
def test_a_bad_file_is_named_and_the_last_text_stays(page, content):
    assert read(page, f"good{len(content)}.png", sign("Garden")) == "Garden"
    assert page.inner_text("#error") == ""
    assert read(page, f"bad{len(content)}.jpg", content) == "Garden"
    assert "is damaged, or not an image" in page.inner_text("#error")


@pytest.mark.parametrize("size", [(400, 300), (1, 1), (3000, 8)], ids=str)
def test_a_blank_photo_has_no_text(page, size):
    assert read(page, f"{size}.png", encoded(Image.new("RGB", size, "white"), "PNG")) == ""
    assert page.inner_text("#status").startswith("No text found"), page.inner_text("#error")
    assert page.locator("polygon").count() == 0 and page.is_disabled("#copy")


def test_a_photo_too_wide_for_a_canvas_is_an_error_and_not_a_blank(page):
    read(page, "wide.png", encoded(Image.fromarray(np.zeros((40, 70_000), np.uint8)), "PNG"))
    assert "wide.png could not be read" in page.inner_text("#error")


def test_the_page_answers_while_it_reads_and_the_newest_photo_wins(page):
    page.set_input_files("#chooser", upload("older.jpg", SHOP))
    page.get_by_role("progressbar", name="Reading").wait_for()
    assert read(page, "newer.png", sign("Garden")) == "Garden"


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"photo.onnx": None}, "404 for photo.onnx"),
        ({"photo.onnx": WEB / "index.html"}, "protobuf parsing failed"),
        ({"runtime": None}, "ONNX Runtime Web is missing"),
    ],
)
def test_a_missing_or_damaged_part_is_named(browser, files, cause, tmp_path):
    with opened(browser, tmp_path, files) as page:
        page.locator("#error", has_text="make web").wait_for()
        assert cause in page.inner_text("#error") and page.is_disabled("#choose")
        assert page.is_hidden("progress")
