# The usual tasks, as a thin layer over CMake. docs/development.md describes them.

PREFIX ?= /usr/local
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
FUZZ_SECONDS ?= 10
# The major version of LLVM and clang, if it is not to be 19.
LLVM =
export ASSAY_LLVM = $(LLVM)

# $(call build,FOLDER,CMAKE-OPTIONS,TARGETS)
build = { test -z "$(LLVM)" -a -f $1/build.ninja || \
	cmake -G Ninja -B $1 --log-level=WARNING -DASSAY_LLVM=$(LLVM) $2; } && \
	cmake --build $1 -j $(JOBS) --target $3

.PHONY: all demo test test-llvm lint bench bench-projects fuzz install deb clean
.NOTPARALLEL:

all:
	@scripts/need-packages build
	@$(call build,build,,assay)

# Status 1 means that there are findings, which is what the demo is for.
demo: all
	build/assay check examples/demo/mailbox.c || test $$? = 1

test:
	@scripts/need-packages build test
	@$(call build,build,,assay unit_tests)
	@$(call build,build-san,-DASSAY_SANITIZE=ON,assay unit_tests)
	@python3 tests/run.py -j $(JOBS) build build-san

# The other tests name clang 19.
test-llvm:
	@scripts/need-packages build python3 libcmocka-dev
	@$(call build,build-llvm,,assay unit_tests)
	@python3 tests/run.py -j $(JOBS) -k '^(unit/|cases/\S+$$)' build-llvm

lint:
	@scripts/need-packages build lint
	@$(call build,build-lint,-DASSAY_WERROR=ON,assay)
	@scripts/lint build-lint $(JOBS)

bench: all
	@scripts/need-packages bench
	python3 bench/kernel.py $(BENCH_FLAGS)

bench-projects: all
	@scripts/need-packages python3
	python3 bench/projects.py $(BENCH_FLAGS)

fuzz:
	@scripts/need-packages build fuzz
	@$(call build,build-fuzz,-DCMAKE_C_COMPILER=clang-19 -DASSAY_SANITIZE=ON -DASSAY_FUZZ=ON,fuzzers)
	@scripts/fuzz build-fuzz $(FUZZ_SECONDS) $(JOBS) $(FUZZ_TARGETS)

install: all
	DESTDIR="$(DESTDIR)" cmake --install build --prefix "$(PREFIX)"

deb: all
	@scripts/need-packages deb
	cd build && cpack -G DEB

clean:
	rm -rf build build-san build-lint build-fuzz build-llvm
