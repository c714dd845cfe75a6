# `make demo` and `make test` each set up what they need in .venv.
PYTHON ?= python3
VENV ?= .venv
ROS ?= jazzy
# Three suit even two cores, since the tests of the nodes mostly wait. 0 runs all in one process.
WORKERS ?= 3
PYTHON_OLDEST ?= python3.10
PYTHON_KILTED ?= python3.12

# A sourced ROS must not mix with the wheels, and the matrices are too small to gain from threads.
unexport PYTHONPATH LD_LIBRARY_PATH AMENT_PREFIX_PATH ROS_DISTRO RMW_IMPLEMENTATION _ROS_WHEELS_BOOTSTRAP_COMPLETE
export OPENBLAS_NUM_THREADS = 1
PIP = $(VENV)/bin/python -m pip install --quiet --disable-pip-version-check
GENERATORS = requirements/$(subst oldest,jazzy,$(ROS))-generators.txt
PYTEST = $(VENV)/bin/python -m pytest --numprocesses $(WORKERS) --dist loadgroup

.PHONY: demo test quick pytest lint compat reference clean

demo: $(VENV)/.installed
	$(VENV)/bin/multinash demo

test: lint pytest

quick: lint $(VENV)/.interfaces
	$(PYTEST) -m "not slow"

pytest: $(VENV)/.interfaces
	$(PYTEST)

lint: $(VENV)/.tools
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy

# The oldest libraries that the nodes meet, which are Humble's, and the newest ROS.
compat:
	$(MAKE) pytest VENV=.venv-oldest PYTHON=$(PYTHON_OLDEST) ROS=oldest
	$(MAKE) pytest VENV=.venv-kilted PYTHON=$(PYTHON_KILTED) ROS=kilted

reference: $(VENV)/.installed
	$(VENV)/bin/python docs/update_reference.py

clean:
	rm -rf $(VENV) .venv-oldest .venv-kilted build dist *.egg-info

$(VENV)/.installed: setup.py requirements/$(ROS).txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 10) and "Python 3.10 or newer is needed: make PYTHON=...")'
	@echo "Setting up $(VENV); this takes a minute or two, once."
	$(PYTHON) -m venv $(VENV)
	$(PIP) --editable . --requirement requirements/$(ROS).txt
	@touch $@

$(VENV)/.tools: $(VENV)/.installed requirements/tools.txt
	$(PIP) --requirement requirements/tools.txt --requirement requirements/$(ROS).txt
	@touch $@

$(VENV)/.interfaces: $(VENV)/.tools $(GENERATORS) $(wildcard test/interfaces/*.*)
	@echo "Generating the messages that have no wheel; this takes half a minute, once."
	$(PIP) --requirement $(GENERATORS) --requirement requirements/$(ROS).txt
	$(VENV)/bin/python test/interfaces/generate.py
	@touch $@
