#!/usr/bin/env bash
# The linters, the compilers' warnings as errors, and a check that man/ and NAMESPACE are current.
set -euo pipefail

echo "lintr"
Rscript -e 'library(testthat); for (file in Sys.glob(c("tests/testthat/helper-*.R", "bench/common.R"))) sys.source(file, globalenv())' \
  -e 'lints <- lintr::lint_dir(".", pattern = "[.](R|Rmd)$"); print(lints)' \
  -e 'quit(status = as.integer(length(lints) > 0))'

echo "clang-format"
clang-format --dry-run --Werror src/*.[ch] src/*/*.[ch]

flags=(-std=gnu99 -Isrc -isystem "$(Rscript -e 'cat(R.home("include"))')")
# gcc also sees the threaded code, for which clang would need a library of its own.
for compiler in "gcc -fopenmp" clang; do
  echo "$compiler"
  printf '%s\n' src/*.c src/*/*.c | xargs -P 2 -n 1 $compiler "${flags[@]}" -O2 -c -o /dev/null -Werror -Wall -Wextra -Wpedantic \
    -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
done

echo "clang-tidy"
# A third of the analyser's usual budget for a function keeps CI within its time.
flags+=(-Xclang -analyzer-config -Xclang max-nodes=75000)
printf '%s\n' src/*.c src/*/*.c | xargs -P 2 -I FILE clang-tidy --quiet FILE -- "${flags[@]}" 2> >(grep -v 'warnings generated' >&2)

echo "layers"
tools/objects.sh | diff - src/Makevars
below=
for level in base law model "series lattice" sampling book fit; do
  for folder in $level; do
    if grep -sn '#include "' src/"$folder"/* | grep -Ev "\"($below$folder)/"; then
      echo "src/$folder includes from a folder that is not below it." >&2
      exit 1
    fi
  done
  below+="${level// /|}|"
done

echo "roxygen2"
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
cp -R DESCRIPTION NAMESPACE R man "$copy"
rm "$copy"/man/*.Rd
Rscript -e 'suppressMessages(roxygen2::roxygenise(commandArgs(TRUE)))' "$copy" > /dev/null
diff -r man "$copy/man" && diff NAMESPACE "$copy/NAMESPACE" || {
  echo "man/ or NAMESPACE is out of date: run make docs." >&2
  exit 1
}
