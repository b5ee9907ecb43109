PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: demo test test-all lint format examples vectors pretrained

demo: $(VENV)/.installed
	@$(BIN)/keras-str read examples/images

test: $(VENV)/.dev
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow"

test-all: $(VENV)/.dev
	$(INSTALL) -e ".[torch]"
	$(BIN)/pytest -n 2 --dist worksteal

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

format: $(VENV)/.dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

# The example images and the README's picture.
examples: $(VENV)/.installed
	$(BIN)/python examples/render_images.py examples/images
	$(BIN)/keras-str read $(addprefix examples/images/,arch.jpg smile.jpg tilted.jpg) --draw docs/stages.png

# The reference vectors from TensorFlow Addons, which needs Python 3.11 and its own TensorFlow.
vectors:
	$(PYTHON) -m venv .venv-addons
	.venv-addons/bin/pip install --quiet "tensorflow==2.15.*" tensorflow-addons==0.23.0
	.venv-addons/bin/python tests/vectors/make_addons_vectors.py

# The bundled model's recipe, for Debian 12. DATA holds train/ and val/; see the model card.
DATA ?= $(error set DATA to a folder with train/ and val/)
WORK ?= runs/pretrained
pretrained: $(VENV)/.installed $(WORK)/synth/dataset.json
	TF_NUM_INTRAOP_THREADS=1 $(BIN)/keras-str train default --out $(WORK)/default --val $(DATA)/val \
		'train=[{path: $(WORK)/synth, weight: 3, augment: false}, {path: $(DATA)/train, weight: 1}]'
	cp $(WORK)/default/best.keras keras_str/pretrained/default.keras
	$(BIN)/keras-str export default --out keras_str/pretrained/default.tflite --quantize float16

$(WORK)/synth/dataset.json: | $(VENV)/.installed $(WORK)/fonts
	$(BIN)/keras-str synth $(WORK)/synth --count 1000000 --seed 1 --fonts $(WORK)/fonts

# The packages are unpacked, not installed, so this needs no root.
$(WORK)/fonts:
	mkdir -p $(WORK)/debs $@.partial
	cd $(WORK)/debs && apt-get download $$(cat $(CURDIR)/configs/font-packages.txt)
	for deb in $(WORK)/debs/*.deb; do \
		dpkg-deb --fsys-tarfile $$deb | tar -x -C $@.partial --wildcards '*.[ot]tf' 2>/dev/null || true; \
	done
	mv $@.partial $@

$(VENV)/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) -e .
	@touch $@

$(VENV)/.dev: $(VENV)/.installed
	$(INSTALL) -e ".[dev]"
	@touch $@
