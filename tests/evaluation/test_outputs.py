import csv
import json
import os
import shutil
import subprocess
from urllib.parse import unquote

import pytest

from tests.helpers import tiny_model, write_words

HOSTILE = [
    "<script>document.title='run'</script>",
    '"><img src=x onerror=document.title=1>',
    "=1+1",
    "007",
]


@pytest.fixture
def dataset(tmp_path):
    folder = write_words(tmp_path / "set", ["OPEN", "SALE", "HOTEL", "BANK", "TAXI", "gone"])
    labels = ["open", *HOSTILE, "gone"]
    (folder / "gt.txt").write_text("".join(f"{i}.png\t{label}\n" for i, label in enumerate(labels)))
    (folder / "5.png").unlink()
    return folder


def test_json_pools_the_sets_and_counts_the_unreadable_as_wrong(cli, dataset, tmp_path):
    other = write_words(tmp_path / "other", ["OPEN", "SALE"])
    result = cli("evaluate", dataset, other, "--json")
    results = json.loads(result.out)
    assert [(row["samples"], row["correct"]) for row in results["datasets"]] == [(6, 1), (2, 2)]
    assert (results["protocol"], results["pooled"]["samples"], results["pooled"]["accuracy"]) == (
        "36",
        8,
        37.5,
    )
    assert result.status == 1 and "5.png: no such file" in result.err


def test_the_table_states_its_protocol_and_compares_two_models(cli, tmp_path):
    tiny_model().save(tmp_path / "untrained.keras")
    result = cli(
        "evaluate",
        write_words(tmp_path / "set", ["OPEN", "SALE"]),
        "--protocol",
        "exact",
        "--baseline",
        tmp_path / "untrained.keras",
    )
    assert "protocol exact" in result.out and "100.0%" in result.out
    assert "fixes 2, breaks 0; McNemar's exact p = 0.5" in result.out


def test_the_csv_keeps_labels_as_text(cli, dataset, tmp_path):
    cli("evaluate", dataset, "--csv", tmp_path / "out.csv")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert [row["label"] for row in rows] == ["open", *HOSTILE[:2], "'=1+1", "'007", "gone"]
    assert [row["correct"] for row in rows] == list("100000")


def test_the_report_shows_labels_as_text_and_filters_in_a_browser(cli, dataset, tmp_path):
    browser = (
        shutil.which("chromium") or shutil.which("google-chrome") or pytest.skip("needs Chromium")
    )
    page = tmp_path / "report.html"
    cli("evaluate", dataset, "--report", page)
    typing = """<script>
        search.value = "<script>"; search.dispatchEvent(new Event("input", {bubbles: true}));
        const card = document.querySelector("article:not([hidden])");
        const label = encodeURIComponent(card.querySelector(".word").textContent);
        document.body.textContent = JSON.stringify([document.title, shown.textContent,
          document.scripts.length, label, card.querySelectorAll("img").length]);
    </script>"""
    page.write_text(page.read_text("utf-8") + typing, "utf-8")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-sync "
        "--disable-background-networking --disable-component-update"
    )
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [
        browser,
        *flags.split(),
        *as_root,
        f"--user-data-dir={tmp_path / 'profile'}",
        "--dump-dom",
        page.as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=180, check=True).stdout
    title, shown, scripts, label, pictures = json.loads(dom.split("<body>")[1].split("</body>")[0])
    assert (title, shown, scripts) == ("default: keras-str evaluation", "1 shown", 2)
    assert unquote(label) == HOSTILE[0]
    assert pictures == 2 + len("SALE")
