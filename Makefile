PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
DATA ?= $(error set DATA to a folder with train/ and val/)
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: demo web test test-all test-lowest lint format examples vectors peers everyday photos scripts

demo: $(VENV)/.installed
	@$(BIN)/keras-str read --photo examples/photos
	@$(BIN)/keras-str read examples/images

# Serves the page that reads photos in a browser. Needs npm.
WEB := export/web
WEB_RUNTIME := $(WEB)/runtime/onnxruntime-web-1.31.1
PORT ?= 8000
web: $(WEB_RUNTIME) $(WEB)/photo.onnx
	@echo "Open http://localhost:$(PORT), and stop with Ctrl-C."
	@$(PYTHON) -m http.server $(PORT) --bind 127.0.0.1 --directory $(WEB)

$(WEB)/photo.onnx: | $(VENV)/.installed
	$(INSTALL) -e ".[onnx]"
	$(BIN)/keras-str export mobile --photo --out $@

$(WEB_RUNTIME):
	rm -rf $(@D) && mkdir $(@D)
	cd $(@D) && npm pack --loglevel error >/dev/null $(subst -web-,-web@,$(@F)) \
		&& tar -xzf $(@F).tgz --strip-components 2 \
			$(addprefix package/dist/,ort.wasm.bundle.min.mjs ort-wasm-simd-threaded.wasm) \
		&& rm $(@F).tgz && touch $(@F)

include recipe/recipe.mk

# NumPy's idle threads would spin on the other test process's core.
test: $(VENV)/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal -m "not slow"

KOTLIN := $(VENV)/kotlin
test-all: $(VENV)/.dev test-lowest | $(KOTLIN) $(WEB_RUNTIME)
	$(INSTALL) -e ".[torch]" playwright==1.65.2
	CONDA_PREFIX=$(abspath $(KOTLIN)) PATH="$(abspath $(KOTLIN))/bin:$$PATH" \
		$(BIN)/pytest -n 2 --dist worksteal

# Without micromamba, the Kotlin reader's test is skipped unless kotlinc is on PATH.
$(KOTLIN):
	-micromamba create --quiet --yes --prefix $(abspath $@) --channel conda-forge kotlin

# Pins each dependency to its lower bound. Some of those have wheels only for Python 3.11.
LOWEST := .venv-lowest
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	grep -oE '[a-zA-Z0-9-]+>=[0-9.]+' pyproject.toml | sed 's/>=/==/' > $(LOWEST)/bounds.txt
	$(LOWEST)/bin/pip install --quiet --disable-pip-version-check -c $(LOWEST)/bounds.txt ".[onnx,parquet]"
	$(LOWEST)/bin/keras-str read examples/images/arch.jpg | grep BAKERY
	$(LOWEST)/bin/keras-str read --photo examples/photos --draw $(LOWEST)/words.png | grep 'HARBOUR BAKERY'
	$(LOWEST)/bin/keras-str synth $(LOWEST)/rendered --count 50
	$(LOWEST)/bin/keras-str evaluate $(LOWEST)/rendered --report $(LOWEST)/report.html

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

format: $(VENV)/.dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

# The example images and the manual's pictures.
examples: $(VENV)/.installed
	$(BIN)/python examples/render_images.py examples/images
	$(BIN)/keras-str read $(addprefix examples/images/,arch.jpg smile.jpg tilted.jpg) --draw docs/stages.png
	$(BIN)/python examples/draw_papers.py docs/papers.png
	$(BIN)/python examples/render_scene.py examples/photos
	$(BIN)/keras-str read --photo examples/photos --draw docs/photo.png

# Speed and accuracy beside the peers, and their chart. Needs Debian's tesseract-ocr.
peers: $(VENV)/.installed
	$(INSTALL) -e ".[benchmarks]"
	$(BIN)/python -m benchmarks.peers $(DATA) docs/peers.png

# Everyday print beside the peer, in fonts that the recipe leaves out. Needs Debian 12 and npm.
HELD_OUT := runs/held-out-fonts
MODELS ?= default mobile
everyday: $(VENV)/.installed | $(HELD_OUT)
	$(INSTALL) -e ".[benchmarks]"
	$(BIN)/python -m benchmarks.everyday $(HELD_OUT) 400 0 $(MODELS)

# Whole photos beside the peers, and pages. DATA holds scenes/ and pages/ too.
photos: $(VENV)/.installed | $(HELD_OUT) $(WORK)/ic03
	$(INSTALL) -e ".[benchmarks]"
	$(BIN)/python -m benchmarks.photos $(HELD_OUT) $(DATA)/scenes/test/totaltext \
		$(DATA)/scenes/val/totaltext $(DATA)/scenes/val/ic15 $(WORK)/ic03/held-out
	$(BIN)/python -m benchmarks.photos memory
	$(BIN)/python -m benchmarks.page_text --fonts $(HELD_OUT) $(DATA)/pages/test/forms $(DATA)/pages/val/print
	$(BIN)/python -m benchmarks.scene_lines $(HELD_OUT)

# Teaches five scripts, and reads each in fonts that were kept out. Needs Debian 12.
SCRIPTS ?= ru,en ar he th ko
SCRIPT_FILES := runs/script-files
scripts: $(VENV)/.installed | $(SCRIPT_FILES)
	$(BIN)/python -m benchmarks.scripts $(SCRIPT_FILES) runs/scripts 15 $(SCRIPTS)

$(SCRIPT_FILES):
	mkdir -p $@.partial
	cd $@.partial && apt-get download hunspell-th culmus $(addprefix fonts-,noto-core noto-cjk \
			dejavu-core liberation2 freefont-ttf paratype kacst arabeyes hosny-amiri sil-lateef \
			sil-scheherazade sil-harmattan sil-ezra nanum unfonts-core baekmuk $(patsubst %,tlwg-%-ttf,\
			garuda kinnari laksaman loma mono norasi purisa sawasdee typist umpush waree)) \
		&& for deb in *.deb; do dpkg-deb -x $$deb .; done && rm *.deb
	mv $@.partial $@

$(HELD_OUT):
	mkdir -p $@.partial
	cd $@.partial && apt-get download fonts-dseg fonts-jetbrains-mono \
		&& npm pack --loglevel error >/dev/null $(addprefix @fontsource/,literata \
			red-hat-mono reddit-mono commit-mono metropolis uncut-sans) \
		&& for deb in *.deb; do dpkg-deb --fsys-tarfile $$deb | tar -x --wildcards '*-Regular.ttf' '*-Bold.ttf'; done \
		&& for tgz in *.tgz; do tar -xzf $$tgz --wildcards '*-latin-[47]00-normal.woff'; done
	mv $@.partial $@

# The reference vectors from TensorFlow Addons, which needs Python 3.11 and its own TensorFlow.
vectors:
	$(PYTHON) -m venv .venv-addons
	.venv-addons/bin/pip install --quiet "tensorflow==2.15.*" tensorflow-addons==0.23.0
	.venv-addons/bin/python tests/vectors/make_addons_vectors.py

$(VENV)/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) -e .
	@touch $@

$(VENV)/.dev: $(VENV)/.installed
	$(INSTALL) -e ".[dev]"
	@touch $@
