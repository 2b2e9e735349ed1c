# Everything made here goes into .venv/ or build/, which git ignores.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/pip --quiet --disable-pip-version-check
SOURCES := pyproject.toml setup.py $(shell find helicon_cli -name '*.py' -o -name '*.[ch]')
C_SOURCES := $(wildcard helicon_cli/kernels/c/*.c)
C_CHECK = -std=gnu11 -Wall -Wextra -Wshadow -Wvla -Werror -ffp-contract=off -DPy_LIMITED_API=0x030B0000 \
	-isystem $(shell $(PYTHON) -c "import sysconfig; print(sysconfig.get_path('include'))")

.PHONY: demo test test-slow lint sanitize bench pictures clean

demo: $(VENV)/.plot  ## Take the ghost out of the sample gather, and show that it is gone
	@mkdir -p build/demo
	$(BIN)/helicon deconvolve -f sample_data/ghost.txt sample_data/shot.sgy -o build/demo/deghosted.sgy
	@$(BIN)/python sample_data/check_demo.py build/demo/deghosted.sgy
	$(BIN)/helicon plot sample_data/shot.sgy build/demo/deghosted.sgy -o build/demo/before-after.png

test: $(VENV)/.test
	$(BIN)/pytest -n auto -m 'not slow'

test-slow: $(VENV)/.dev  ## The rest: the cluster, and long series of commands, as in the manual
	$(BIN)/pytest -n auto -m slow

lint: $(VENV)/.dev  ## ruff, mypy, and the C with warnings as errors
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	for source in $(C_SOURCES); do $(CC) $(C_CHECK) -O2 -c $$source -o /dev/null || exit 1; done

SANITIZED := build/sanitized
# AddressSanitizer has to find the C++ library at the start, or it stops at matplotlib's first exception.
PRELOADED = $(foreach library,libasan.so libstdc++.so.6,$(shell gcc -print-file-name=$(library)))
sanitize: $(VENV)/.test  ## The kernel's tests under AddressSanitizer and UBSan (GCC on Linux)
	rm -rf $(SANITIZED) && mkdir -p $(SANITIZED) && cp -r helicon_cli $(SANITIZED)
	gcc $(C_CHECK) -O1 -g -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all \
		-shared -fPIC $(C_SOURCES) -o $(SANITIZED)/helicon_cli/kernels/_native.abi3.so
	PYTHONPATH=$(abspath $(SANITIZED)) LD_PRELOAD="$(PRELOADED)" ASAN_OPTIONS=detect_leaks=0 \
		$(BIN)/pytest --capture=sys -k 'not numpy' tests/kernels tests/filters/operators \
		tests/pipeline/steps/test_helix.py tests/filters/design/test_prediction.py tests/filters/nonlinear/test_fx.py \
		tests/pipeline/steps/test_resampling.py tests/filters/nonlinear/test_gain.py tests/filters/nonlinear/test_hum.py \
		tests/filters/nonlinear/test_adaptive.py

bench: $(VENV)/.test  ## ARGS picks groups and options; see ARGS=--help
	$(BIN)/python benchmarks/bench.py $(ARGS)

pictures: $(VENV)/.test  ## Redraw the manual's pictures, by running its commands
	PATH=$(abspath $(BIN)):$$PATH $(BIN)/python docs/make_pictures.py

clean:
	rm -rf $(VENV) build dist *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# A real install with one of the extras, so that what is tested is what users get. The C is compiled once for all.
WHEELS := $(VENV)/wheels
$(WHEELS)/.built: $(SOURCES) | $(BIN)/python
	rm -rf build/lib* build/temp* $(WHEELS)
	$(PIP) wheel --no-deps --wheel-dir $(WHEELS) .
	$(PIP) install --force-reinstall --no-deps $(WHEELS)/*.whl
	@touch $@

.PRECIOUS: $(VENV)/.%
$(VENV)/.%: $(WHEELS)/.built
	$(PIP) install "$$(echo $(WHEELS)/*.whl)[$*]"
	@touch $@
