"""What PyInstaller cannot see: modules that load by name, the models, and LiteRT's libraries."""

from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs

PACKAGE = Path(__file__).parents[1]

datas = collect_data_files("keras_str") + collect_data_files("wordfreq")
binaries = [lib for lib in collect_dynamic_libs("ai_edge_litert") if "vendors" not in lib[1]]
# Listed from the files, since importing some of them needs TensorFlow.
hiddenimports = [
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in PACKAGE.rglob("*.py")
    if "__pyinstaller" not in path.parts
]
