PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
WORK ?= runs/pretrained
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: demo test test-all lint format examples vectors peers everyday photos scripts pretrained ablation trials

demo: $(VENV)/.installed
	@$(BIN)/keras-str read --photo examples/photos
	@$(BIN)/keras-str read examples/images

test: $(VENV)/.dev
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow"

test-all: $(VENV)/.dev
	$(INSTALL) -e ".[torch]"
	$(BIN)/pytest -n 2 --dist worksteal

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

# Whole photos beside RapidOCR. DATA holds scenes/ too.
photos: $(VENV)/.installed | $(HELD_OUT) $(WORK)/ic03
	$(INSTALL) -e ".[benchmarks]"
	$(BIN)/python -m benchmarks.photos $(HELD_OUT) $(DATA)/scenes/test/totaltext \
		$(DATA)/scenes/val/ic15 $(WORK)/ic03/held-out
	$(BIN)/python -m benchmarks.photos memory
	$(BIN)/python -m benchmarks.short_words $(HELD_OUT)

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

# The bundled models' recipe, for Debian 12 with npm. DATA holds train/, val/, lines/ and scenes/; see the model card.
DATA ?= $(error set DATA to a folder with train/ and val/)
BUNDLED := synthetic default mobile detector
pretrained: $(BUNDLED:%=$(WORK)/%.trained) $(WORK)/calibration
	$(BIN)/python export/word_table.py
	$(call bundle,default,calibration)
	$(call bundle,mobile,calibration)
	$(call bundle,synthetic,calibration)
	$(call bundle,detector,data/scenes/val)

bundle = $(BIN)/python export/bundle.py $(WORK)/$1/last.keras keras_str/pretrained/$1 $(WORK)/$2

$(WORK)/trunk-1.trained: $(WORK)/words-1
$(WORK)/trunk-2.trained: $(WORK)/trunk-1.trained $(WORK)/words-2
$(WORK)/trunk-3.trained: $(WORK)/trunk-2.trained $(WORK)/signs-12 $(WORK)/lines-13
$(WORK)/trunk-4.trained: $(WORK)/trunk-3.trained $(WORK)/signs-15
$(WORK)/trunk.trained: $(WORK)/trunk-4.trained $(addprefix $(WORK)/,signs-21 signs-23 signs-26 signs-27 \
	lines-22 lines-24 lines-28)
$(WORK)/synthetic.trained: $(WORK)/trunk.trained $(addprefix $(WORK)/,signs-29 signs-31 lines-30 lines-32)
$(WORK)/default.trained: $(WORK)/synthetic.trained $(WORK)/grounded-33
$(WORK)/mobile.trained: $(WORK)/default.trained
$(WORK)/detector-1.trained: $(WORK)/scenes-1 $(WORK)/ic03
$(WORK)/detector-2.trained: $(WORK)/detector-1.trained
$(WORK)/detector-3.trained: $(WORK)/detector-2.trained $(WORK)/scenes-2 $(WORK)/scenes-3
$(WORK)/detector-4.trained: $(WORK)/detector-3.trained
$(WORK)/detector.trained: $(WORK)/detector-4.trained

# Rectifiers and decoders at equal steps. DATA holds test/ too.
ablation: $(WORK)/words-2 | $(WORK)/data
	cd $(WORK) && PYTHONPATH=$(CURDIR) $(abspath $(BIN))/python -m benchmarks.ablation

# Changes to the recipe, at equal time.
trials: $(WORK)/trunk-4.trained $(addprefix $(WORK)/,signs-31 lines-32 grounded-20) | $(WORK)/data
	cd $(WORK) && PYTHONPATH=$(CURDIR) $(abspath $(BIN))/python -m benchmarks.trials $(TRIALS)

$(WORK)/%.trained: | $(VENV)/.installed $(WORK)/data
	cd $(WORK) && $(abspath $(BIN))/keras-str train $(CURDIR)/configs/recipe/$*.yaml --out $*
	@touch $@

$(WORK)/data:
	mkdir -p $(WORK) && ln -s $(abspath $(DATA)) $@

$(WORK)/ic03: | $(VENV)/.installed
	$(BIN)/python -m benchmarks.held_out $(DATA) $@

# The confidence answers for signs, receipts and clean print alike.
$(WORK)/calibration: $(WORK)/lines-99
	mkdir $@ && ln -s $(abspath $(DATA)/val) $@/words && ln -s $(abspath $(DATA)/lines/val) $@/lines \
		&& ln -s ../lines-99 $@/print

# The number in a rendered set's name is its seed.
$(WORK)/words-1: COUNT = 1200000
$(WORK)/words-2: COUNT = 400000
$(WORK)/signs-12: COUNT = 240000
$(WORK)/lines-13 $(WORK)/lines-30: COUNT = 100000
$(WORK)/signs-15: COUNT = 140000
$(WORK)/grounded-20: COUNT = 60000
$(WORK)/signs-21: COUNT = 450000
$(WORK)/lines-22: COUNT = 130000
$(WORK)/signs-23: COUNT = 520000
$(WORK)/lines-24 $(WORK)/lines-28: COUNT = 150000
$(WORK)/signs-26 $(WORK)/signs-27 $(WORK)/signs-29: COUNT = 560000
$(WORK)/signs-31 $(WORK)/grounded-33: COUNT = 300000
$(WORK)/lines-32: COUNT = 160000
$(WORK)/lines-99: COUNT = 500
synth = $(BIN)/keras-str synth $@ --count $(COUNT) --seed $* --fonts $(WORK)/fonts
$(WORK)/words-%: | $(VENV)/.installed $(WORK)/fonts
	$(synth) --lines 0 --charset ascii
$(WORK)/signs-%: | $(VENV)/.installed $(WORK)/fonts
	$(synth) --lines 0
$(WORK)/grounded-%: | $(VENV)/.installed $(WORK)/fonts $(WORK)/data
	$(synth) --lines 0 --grounds $(WORK)/data/scenes/train/totaltext
$(WORK)/lines-%: | $(VENV)/.installed $(WORK)/fonts
	$(synth) --lines 1
$(WORK)/scenes-1: COUNT = 1500
$(WORK)/scenes-2 $(WORK)/scenes-3: COUNT = 1000
$(WORK)/scenes-3: GROUNDS = --grounds $(WORK)/data/scenes/train/totaltext
$(WORK)/scenes-%: | $(VENV)/.installed $(WORK)/fonts $(WORK)/data
	$(synth) --scenes $(GROUNDS)

# The packages are unpacked, not installed, so this needs no root.
$(WORK)/fonts:
	mkdir -p $(WORK)/packages $@.partial/web
	cd $(WORK)/packages && apt-get download $$(cat $(CURDIR)/configs/recipe/font-packages.txt)
	cd $(WORK)/packages && sed 's|^|@fontsource/|' $(CURDIR)/configs/recipe/font-families.txt \
		| xargs -n 50 -P 4 npm pack --loglevel error >/dev/null
	for deb in $(WORK)/packages/*.deb; do \
		dpkg-deb --fsys-tarfile $$deb | tar -x -C $@.partial --wildcards '*.[ot]tf' 2>/dev/null || true; \
	done
	for tgz in $(WORK)/packages/*.tgz; do \
		tar -xzf $$tgz -C $@.partial/web --strip-components 2 --wildcards '*-latin-[479]00-normal.woff' 2>/dev/null || true; \
	done
	mv $@.partial $@

$(VENV)/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) -e .
	@touch $@

$(VENV)/.dev: $(VENV)/.installed
	$(INSTALL) -e ".[dev]"
	@touch $@
