#!/usr/bin/env bash
# Builds the tarball in the folder given and runs R CMD check --as-cran, which must be clean. The checks that need the
# network are off, and the PDF manual is checked only where LaTeX is installed.
set -euo pipefail

root=$PWD
rm -rf "$1"
mkdir -p "$1"
cd "$1"
R CMD build "$root"
manual=--no-manual
if command -v pdflatex > /dev/null; then manual=; fi
_R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false R CMD check --as-cran $manual ${CHECK_ARGS:-} cedant_*.tar.gz
grep -q '^Status: OK' cedant.Rcheck/00check.log
