# The bundled models' recipe, for Debian 12 with npm. DATA holds train/, val/, lines/, handwriting/, scenes/ and pages/; see the model card.
WORK ?= runs/pretrained
# For each stage in recipe/configs, such as batch_size=1024.
SETTINGS ?=
in_work = cd $(WORK) && PYTHONPATH=$(CURDIR) $(abspath $(BIN))/python

.PHONY: pretrained papers ablation rehearsal

BUNDLED := synthetic default mobile detector
pretrained: $(BUNDLED:%=$(WORK)/%.trained) $(WORK)/calibration $(WORK)/offensive
	$(BIN)/python recipe/word_table.py $(WORK)/offensive
	$(call bundle,default,calibration)
	$(call bundle,mobile,calibration)
	$(call bundle,synthetic,calibration)
	$(call bundle,detector,detector-val)

bundle = $(BIN)/python recipe/bundle.py $(WORK)/$1/last.keras keras_str/pretrained/$1 $(WORK)/$2

$(WORK)/synthetic.trained: $(addprefix $(WORK)/,signs-1 lines-3 hands-6 val)
$(WORK)/default.trained: $(addprefix $(WORK)/,synthetic.trained grounded-4 form-lines)
$(WORK)/mobile.trained: $(WORK)/default.trained
$(WORK)/detector.trained: $(addprefix $(WORK)/,scenes-5 forms ic03 detector-val)

# The five papers' systems, on the same rendered words. DATA needs only val/ and test/.
PAPERS := $(addsuffix -small,rare attention-2d moran firbarn trba)
papers: $(PAPERS:%=$(WORK)/%.trained)
	for name in $(PAPERS); do \
		$(BIN)/python recipe/bundle.py $(WORK)/$$name/last.keras keras_str/pretrained/$$name.keras $(WORK)/data/val || exit; \
	done
	$(BIN)/python -m benchmarks.papers $(WORK)/data

$(PAPERS:%=$(WORK)/%.trained): $(WORK)/%.trained: $(WORK)/paper-words-1 | $(WORK)/data
	cd $(WORK) && $(abspath $(BIN))/keras-str train $* --out $* --val data/val \
		'train=[{path: paper-words-1, augment: false}]'
	@touch $@

# Rectifiers and decoders at equal steps. DATA holds test/ too.
ablation: $(WORK)/words-2 | $(WORK)/data
	$(in_work) -m benchmarks.ablation

# The rig in recipe/gpu, on the CPU and without TensorFlow, beside train.py with two seeds.
PYTHON_312 ?= python3.12
FONTS ?= /usr/share/fonts/truetype/dejavu
REHEARSAL := $(CURDIR)/recipe/configs/rehearsal.yaml
rehearsal: $(WORK)/jax-venv $(WORK)/rehearsal-words | $(WORK)/data
	$(in_work) -m recipe.gpu.prepare $(REHEARSAL) rig --render rehearsal-words:0.25 --fonts $(FONTS)
	cd $(WORK)/rig && rm -rf job && tar -xf job.tar.gz && cd job \
		&& env -u PYTHONPATH ../../jax-venv/bin/python -m recipe.gpu.train ../out
	$(in_work) -m recipe.gpu.collect rig rig/out
	$(in_work) -m keras_str train $(REHEARSAL) --out seed-1 seed=1
	$(in_work) -m keras_str train $(REHEARSAL) --out seed-2 seed=2

$(WORK)/rehearsal-words: | $(VENV)/.installed
	$(BIN)/keras-str synth $@ --count 8000 --lines 0.25 --fonts $(FONTS)

$(WORK)/jax-venv:
	$(PYTHON_312) -m venv $@
	$@/bin/pip install --quiet jax==0.11.2 opencv-python-headless pillow fonttools pyyaml rich regex

$(WORK)/%.trained: | $(VENV)/.installed $(WORK)/data
	cd $(WORK) && $(abspath $(BIN))/keras-str train $(CURDIR)/recipe/configs/$*.yaml --out $* $(SETTINGS)
	@touch $@

$(WORK)/data:
	mkdir -p $(WORK) && ln -s $(abspath $(DATA)) $@

$(WORK)/ic03: | $(VENV)/.installed
	$(BIN)/python -m benchmarks.held_out $(DATA) $@

$(WORK)/forms: | $(VENV)/.installed $(WORK)/data
	$(BIN)/python recipe/pack_pages.py $(WORK)/data/pages/train/forms $@

$(WORK)/form-lines: | $(VENV)/.installed $(WORK)/data
	$(BIN)/python -m recipe.cut_pages $(WORK)/data/pages/train/forms $@

$(WORK)/detector-val: | $(WORK)/data
	mkdir $@ && ln -s ../data/scenes/val $@/scenes && ln -s ../data/pages/val $@/pages

$(WORK)/val: | $(WORK)/data
	mkdir $@ && ln -s ../data/val $@/words && ln -s ../data/lines/val $@/lines \
		&& ln -s ../data/handwriting/val $@/handwriting

# The confidence answers for clean print, names and codes too.
$(WORK)/calibration: $(WORK)/val $(WORK)/mixed-99
	cp -P -R $< $@ && ln -s ../mixed-99 $@/rendered

# The number in a rendered set's name is its seed.
$(WORK)/signs-1: COUNT = 4000000
$(WORK)/lines-3: COUNT = 800000
$(WORK)/grounded-4: COUNT = 2000000
$(WORK)/scenes-5: COUNT = 12000
$(WORK)/paper-words-1: COUNT = 320000
$(WORK)/words-2: COUNT = 400000
$(WORK)/hands-6: COUNT = 500000
$(WORK)/mixed-99: COUNT = 600
GROUNDS = --grounds $(WORK)/data/scenes/train/totaltext
synth = $(BIN)/keras-str synth $@ --count $(COUNT) --seed $* --fonts $(WORK)/fonts
$(WORK)/words-%: | $(VENV)/.installed $(WORK)/fonts
	$(synth) --lines 0 --charset ascii
$(WORK)/paper-words-%: | $(VENV)/.installed $(WORK)/fonts
	$(synth) --lines 0 --charset ascii
$(WORK)/signs-%: | $(VENV)/.installed $(WORK)/fonts
	$(synth) --lines 0 --charset latin-plus
$(WORK)/grounded-%: | $(VENV)/.installed $(WORK)/fonts $(WORK)/data
	$(synth) --lines 0 --charset latin-plus $(GROUNDS)
$(WORK)/lines-%: | $(VENV)/.installed $(WORK)/fonts
	$(synth) --lines 1 --charset latin-plus
$(WORK)/mixed-%: | $(VENV)/.installed $(WORK)/fonts
	$(synth) --lines 0.5 --charset latin-plus
$(WORK)/hands-%: | $(VENV)/.installed $(WORK)/fonts
	$(synth) --handwriting 1 --charset latin-plus
$(WORK)/scenes-%: | $(VENV)/.installed $(WORK)/fonts $(WORK)/data
	$(synth) --scenes $(GROUNDS)

$(WORK)/offensive:
	for package in naughty-words@1.2.0 cuss@2.2.0; do \
		mkdir -p $@.partial/$${package%@*} && (cd $@.partial/$${package%@*} \
			&& tar -xzf "$$(npm pack --loglevel error $$package)" --strip-components 1) || exit; \
	done
	mv $@.partial $@

# The packages are unpacked, not installed, so this needs no root.
$(WORK)/fonts:
	mkdir -p $(WORK)/packages $@.partial/web
	cd $(WORK)/packages && apt-get download $$(cat $(CURDIR)/recipe/font-packages.txt)
	cd $(WORK)/packages && sed 's|^|@fontsource/|' $(CURDIR)/recipe/font-families.txt \
		| xargs -n 50 -P 4 npm pack --loglevel error >/dev/null
	for deb in $(WORK)/packages/*.deb; do \
		dpkg-deb --fsys-tarfile $$deb | tar -x -C $@.partial --wildcards '*.[ot]tf' 2>/dev/null || true; \
	done
	for tgz in $(WORK)/packages/*.tgz; do \
		tar -xzf $$tgz -C $@.partial/web --strip-components 2 --wildcards '*-latin-[479]00-normal.woff' 2>/dev/null || true; \
	done
	mv $@.partial $@
