import json
import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from keras_str.cli import options
from keras_str.errors import ConfigError
from keras_str.system.files import check_output
from keras_str.system.terminal import printable, track

if TYPE_CHECKING:
    from keras_str.data.check import Findings
    from keras_str.data.photo_check import PhotoFindings

log = logging.getLogger(__name__)
DatasetPath = Annotated[
    Path, typer.Argument(help="A label file, or a folder in any supported format.")
]


def synth(
    out: Annotated[Path, typer.Argument(help="The folder for the TFRecord shards.")],
    count: Annotated[int, typer.Option(min=1, help="How many images.")],
    fonts: Annotated[
        Path | None, typer.Option(help="A folder of fonts; by default the system's.")
    ] = None,
    words: Annotated[
        Path | None, typer.Option(help="Render only this file's lines, as written.")
    ] = None,
    language: Annotated[
        list[str] | None,
        typer.Option(metavar="CODE", help="Such as hi; repeat it, or write hi,en, to mix several."),
    ] = None,
    lines: Annotated[
        float | None,
        typer.Option(min=0, max=1, help="The share of print: 0.25, or 0.6 with --language."),
    ] = None,
    handwriting: Annotated[
        float,
        typer.Option(min=0, max=1, help="The share of handwriting; --lines divides the rest."),
    ] = 0.0,
    charset: Annotated[
        str, typer.Option(help="The built-in text's charset, such as ascii or latin-plus.")
    ] = "latin",
    scenes: Annotated[
        bool, typer.Option("--scenes", help="Render whole photos, pages and screens instead.")
    ] = False,
    grounds: Annotated[
        Path | None, typer.Option(help="Photos to set the text on: without text, or labelled.")
    ] = None,
    preview: Annotated[
        Path | None, typer.Option(help="Also draw the first images into this PNG.")
    ] = None,
    seed: Annotated[int, typer.Option(help="The same seed and fonts give the same images.")] = 0,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Processes; by default one a core.")
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Render labelled words and lines, or whole scenes."""
    import cv2

    from keras_str.data.datasets import Dataset
    from keras_str.data.records.shards import write_records
    from keras_str.images.pictures import check_picture
    from keras_str.synth.generate import generate, make_renderer
    from keras_str.synth.preview import write_preview, write_scene_preview
    from keras_str.synth.scenes.grounds import find_grounds
    from keras_str.synth.scenes.renderer import SceneRenderer
    from keras_str.synth.texts.languages import checked_code
    from keras_str.synth.words.patches import cut_patches
    from keras_str.system.cores import available_cores
    from keras_str.text.files import read_words

    check_output(out, folder=True)
    if preview:
        check_picture(preview)
    codes = list(map(checked_code, " ".join(language or ()).replace(",", " ").split()))
    if codes and words:
        raise ConfigError("--words and --language each choose the text; render a set with each")
    if handwriting and scenes:
        raise ConfigError("--handwriting renders words and lines, so it cannot go with --scenes")
    lines = (0.6 if codes else 0.25) if lines is None else lines
    photos, workers = find_grounds(grounds) if grounds else [], workers or available_cores()
    if workers == 1:  # or else OpenCV would take a core that was not given
        cv2.setNumThreads(1)
    own_words = read_words(words) if words else None
    renderer = make_renderer(fonts, own_words, seed, workers, lines, charset, codes, handwriting)
    if grounds and not scenes:
        renderer.patches = cut_patches(photos, grounds, seed)
    rendered = generate(SceneRenderer(renderer, photos) if scenes else renderer, count, workers)
    records = write_records(track(rendered, "Rendering", count), out, overwrite, codes)
    if preview and scenes:
        write_scene_preview(Dataset(out).photos(), preview)
    elif preview:
        write_preview(records, preview, [font.path for font in renderer.fonts if font.path])
    log.info("%s: %s samples", out, f"{len(records):,}")


def pack(
    dataset: DatasetPath,
    out: Annotated[Path, typer.Argument(help="The folder for the TFRecord shards.")],
    format: options.Format = None,
    encoding: options.Encoding = None,
    crop: options.Crop = "rectangle",
    overwrite: options.Overwrite = False,
    photo: Annotated[
        bool, typer.Option("--photo", help="Keep the photos whole, for a detector.")
    ] = False,
) -> None:
    """Convert a data set to TFRecord shards."""
    from keras_str.data.datasets import Dataset
    from keras_str.data.records import pack as packing

    check_output(out, folder=True)
    source = Dataset(dataset, format, encoding, crop)
    records = packing.pack(source, out, overwrite, photo)
    log.info("%s: %s %s", out, f"{len(records):,}", "photos" if photo else "samples")
    raise typer.Exit(int(source.skipped.has_failures))


def check(
    dataset: DatasetPath,
    test: Annotated[
        list[Path] | None, typer.Option(help="A test set that must not overlap with it.")
    ] = None,
    preset: Annotated[
        str, typer.Option(help="The preset or YAML file whose model is to learn from it.")
    ] = "default",
    photo: Annotated[
        bool, typer.Option("--photo", help="Check whole photos, as a detector takes them.")
    ] = False,
    as_json: options.Json = False,
    format: options.Format = None,
    encoding: options.Encoding = None,
    crop: options.Crop = "rectangle",
) -> None:
    """Show a data set's statistics and problems. Exits with 1 if training would skip samples."""
    from keras_str.config.loading import load_run_config
    from keras_str.data.check import check_dataset
    from keras_str.data.datasets import Dataset
    from keras_str.model.labels import LabelRule

    source, config = Dataset(dataset, format, encoding, crop), load_run_config(preset)
    others = [Dataset(path, encoding=encoding) for path in test or ()]
    findings: Findings | PhotoFindings
    if photo or config.detector:
        from keras_str.data.photo_check import check_photos

        findings = check_photos(source, others)
    else:
        frames = None
        if config.model.decoder.name == "ctc":  # only the built encoder knows its columns
            from keras_str.model.recognizer import Recognizer

            frames = Recognizer(config.model).label_rule.frames
        rule = LabelRule(config.model, frames, config.training.unknown_characters)
        findings = check_dataset(source, rule, others)
    formats = sorted({format for format, _ in source.parts})
    if as_json:
        print(json.dumps({"formats": formats, **findings.as_dict()}))
    else:
        for line in _describe(findings, formats):
            print(printable(line))
    is_whole = findings.usable >= max(findings.samples, 1) and not findings.skipped.has_failures
    raise typer.Exit(int(not is_whole))


def _describe(findings: "Findings | PhotoFindings", formats: list[str]) -> list[str]:
    from keras_str.data.check import Findings

    lines = [
        f"format      {', '.join(formats)}",
        f"samples     {findings.samples:,}, of which {findings.usable:,} usable",
    ]
    if isinstance(findings, Findings):
        lengths, characters = sorted(findings.lengths.items()), findings.characters.most_common()
        lines.append("lengths     " + "  ".join(f"{length}: {n:,}" for length, n in lengths))
        lines.append("characters  " + "  ".join(f"{char!r} {n:,}" for char, n in characters))
        if findings.outside_charset:
            lines.append(f"outside the charset: {findings.outside_charset!r}")
    else:
        sizes = sorted(findings.thicknesses.items())
        lines.append(f"words       {findings.words:,}, and {findings.illegible:,} illegible")
        lines.append("thickness   " + "  ".join(f"from {size} px: {n:,}" for size, n in sizes))
    lines += [f"skipped     {line}" for line in findings.skipped.lines()]
    return lines + [f"problem     {line}" for line in findings.problems.lines()]
