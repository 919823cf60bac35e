# Every target but `run` and `install` builds into .work/, and leaves your own R library as it is.

WORK := $(CURDIR)/.work
WITH_PACKAGE := R_LIBS="$(WORK)/library:$$R_LIBS"
TESTS := Rscript tools/test.R
PATTERN := $(if $(FILTER),'$(FILTER)')

.PHONY: run install build test docs lint check coverage bench properties sanitize valgrind gctorture clean

run: install
	Rscript tools/run.R

install:
	tools/needs.sh build
	Rscript -e 'invisible(dir.create(Sys.getenv("R_LIBS_USER"), FALSE, TRUE))'
	R CMD INSTALL --preclean --clean .

build:
	tools/needs.sh build
	mkdir -p "$(WORK)/library"
	MAKEFLAGS=-j2 R CMD INSTALL --preclean --clean --library="$(WORK)/library" .

test: build
	tools/needs.sh test
	$(WITH_PACKAGE) $(TESTS) $(PATTERN)

properties: build
	tools/needs.sh test
	$(WITH_PACKAGE) R_ENABLE_JIT=0 CEDANT_BOOKS=$${CEDANT_BOOKS:-5000} $(TESTS) '^chain$$'
	$(WITH_PACKAGE) CEDANT_ERLANG_BOOKS=$${CEDANT_ERLANG_BOOKS:-2000} $(TESTS) '^properties$$'

docs:
	tools/needs.sh docs
	tools/objects.sh > src/Makevars
	Rscript -e 'roxygen2::roxygenise()'

lint: build
	tools/needs.sh lint
	$(WITH_PACKAGE) tools/lint.sh

check:
	tools/needs.sh test check
	tools/check.sh "$(WORK)/check"

coverage:
	tools/needs.sh test coverage
	Rscript tools/coverage.R

bench: build
	tools/needs.sh bench
	$(WITH_PACKAGE) Rscript bench/run.R $(PARTS)

sanitize valgrind gctorture:
	tools/needs.sh test $@
	tools/memory.sh $@ "$(WORK)/$@" $(PATTERN)

clean:
	rm -rf "$(WORK)" src/*.o src/*/*.o src/*.so
