import importlib.metadata
import os
import re
import shlex
import shutil
import subprocess
import sysconfig
import venv
import zipfile

import keras
import numpy as np
import pytest
from packaging.requirements import Requirement

from tests.helpers import ROOT, python, tiny_model

EXAMPLES = dict(
    line.split("\t") for line in (ROOT / "examples/images/gt.txt").read_text().splitlines()
)


def assert_reads_once_installed(requirement, folder):
    """Install into an environment that borrows the dependencies, but cannot see the checkout."""
    venv.create(folder / "env")
    (site,) = folder.glob("env/lib/*/site-packages")
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    installed = python(
        "-m", "pip", "--python", folder / "env/bin/python", "install", *options, requirement
    )
    assert installed.status == 0, installed.err
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}

    def run(program, *arguments):
        command = [folder / "env/bin" / program, *arguments]
        done = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, text=True, check=True
        )
        assert not done.stderr
        return done.stdout

    assert run("keras-str", "read", ROOT / "examples/images/arch.jpg").split("\t")[1] == "BAKERY"
    presets = (
        "import keras_str.config as c; "
        "print(c.__file__, c.load_config('trba-small').model.encoder.name)"
    )
    assert run("python", "-c", presets).split() == [
        str(site / "keras_str/config/__init__.py"),
        "resnet",
    ]


def test_the_wheel_is_complete(tmp_path):
    assert python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path).status == 0
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
    assert {
        "keras_str/pretrained/default.keras",
        "keras_str/pretrained/README.md",
        "keras_str/evaluation/report.html",
    } <= names
    assert_reads_once_installed(wheel, tmp_path)


@pytest.mark.slow
def test_installs_from_a_git_url(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    assert_reads_once_installed(f"git+{ROOT.as_uri()}", tmp_path)


def with_dependencies(names):
    for package in map(importlib.metadata.distribution, names):
        needed = map(Requirement, package.requires or ())
        yield package
        yield from with_dependencies(
            r.name for r in needed if not r.marker or r.marker.evaluate({"extra": ""})
        )


def test_the_reading_install_is_small_and_reads(tmp_path):
    listed = (ROOT / "export/reading-requirements.txt").read_text().splitlines()[1:]
    packages = {package.name: package for package in with_dependencies(listed)}.values()
    venv.create(tmp_path, symlinks=True)
    (site,) = tmp_path.glob("lib/*/site-packages")
    (site / "keras_str").symlink_to(ROOT / "keras_str")
    for package in packages:
        for name in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
            if not (site / name).exists():
                (site / name).symlink_to(package.locate_file(name))
    files = [file for entry in site.iterdir() for file in (entry, *entry.rglob("*"))]
    assert 100e6 < sum(file.stat().st_size for file in files if file.is_file()) < 400e6

    def run(*arguments):
        command = [tmp_path / "bin/python", "-I", "-m", "keras_str", *arguments]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)

    assert "\t$4.99\t" in run("read", "examples/images/price.jpg", "--pattern", r".\d\.\d+").stdout
    outputs = ("--draw", tmp_path / "words.png", "--labels", tmp_path / "Label.txt")
    photo = run("read", "--photo", "examples/photos", *outputs)
    assert photo.returncode == 0 and "HARBOUR BAKERY" in photo.stdout, photo.stderr
    refused = run("export", "mobile", "--out", tmp_path / "m.tflite").stderr
    assert "needs tensorflow" in refused and "Traceback" not in refused


def test_the_demo_reads_every_example_as_the_readme_shows(cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    rows = [line.split("\t") for line in cli("read", "examples/images").out.splitlines()]
    assert {os.path.basename(path): text for path, text, _ in rows} == EXAMPLES
    rows += (
        line.split("\t") for line in cli("read", "--photo", "examples/photos").out.splitlines()
    )
    shown = re.findall(
        r"^(examples/\S+)\t(.+)\t(.+)$", (ROOT / "README.md").read_text("utf-8"), re.M
    )
    printed = {(path, text): pytest.approx(float(score), abs=0.005) for path, text, score in rows}
    assert shown and all(printed[path, text] == float(score) for path, text, score in shown)


def test_the_whole_photo_example():
    lines = python("examples/whole_photo.py").out.splitlines()
    assert [line.split(" (")[0] for line in lines] == [
        EXAMPLES["line.jpg"],
        EXAMPLES["sign.jpg"],
    ]


def readme_blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)


def test_the_readmes_python_examples(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in readme_blocks("python"):
        exec(block, names)
    assert capsys.readouterr().out.startswith("BAKERY")
    assert (
        names["keras_str"].Reader("words.tflite").read("examples/images/arch.jpg").text == "BAKERY"
    )


@pytest.mark.slow
def test_the_manuals_fit_example(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    manual = (ROOT / "docs/python.md").read_text("utf-8")
    exec(re.search(r"```python\n(.*?)```", manual, re.S)[1], {})
    assert capsys.readouterr().out.endswith("['$4.99']\n")


@pytest.mark.slow
def test_the_manuals_model_from_the_layers():
    manual, names = (ROOT / "docs/models.md").read_text("utf-8"), {"keras": keras}
    exec(re.search(r"```python\n(.*?)```", manual, re.S)[1], names)
    x, y = np.random.default_rng(0).random((4, 32, 100, 3)), np.tile([4, 2] + [0] * 23, (4, 1))
    names["trainer"].fit((x, y), y, epochs=60, verbose=0)
    assert names["decoder"].decode(names["reader"].predict(x), "0123456789") == ["31"] * 4


@pytest.mark.parametrize("start", ["tiny.keras", pytest.param("default", marks=pytest.mark.slow)])
def test_the_readmes_commands(start, cli, tmp_path, monkeypatch):
    tiny_model().save(tmp_path / "tiny.keras")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    lines = [
        line
        for block in readme_blocks("sh")
        for line in block.splitlines()
        if line.startswith("keras-str")
    ]
    assert len(lines) > 4
    for line in lines:
        quick = line.replace("--minutes 5", f"--minutes 0.01 --init {start}")
        quick = quick.replace("--count 2000", "--count 50")
        result = cli(*shlex.split(quick, comments=True)[1:])
        assert result.status == 0, (line, result.err)
