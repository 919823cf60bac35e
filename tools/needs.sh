#!/usr/bin/env bash
# Installs what is missing for the tasks named: from Debian's packages where apt is usable, else from CRAN.
set -euo pipefail

commands=(Rscript:r-base-dev gcc:r-base-dev)
packages=()
headers=()
for task in "$@"; do
  case $task in
    test) packages+=(testthat actuar copula evd fitdistrplus future future.apply jsonlite readxl Rmpfr survival)
      packages+=(gsl mvtnorm pcaPP) ;; # what copula imports: Debian has them built, and for its own R
    docs) packages+=(roxygen2) ;;
    lint) packages+=(lintr roxygen2 testthat); commands+=(clang:clang clang-format:clang-format clang-tidy:clang-tidy) ;;
    check) packages+=(knitr rmarkdown xml2); commands+=(pandoc:pandoc qpdf:qpdf) ;;
    coverage) packages+=(covr) ;;
    bench) packages+=(actuar evd fitdistrplus ReIns); headers+=(fftw3.h:libfftw3-dev) ;;
    valgrind) commands+=(valgrind:valgrind) ;;
  esac
done

apt_ready=
apt_install() {
  command -v apt-get > /dev/null || return 1
  local as_root=()
  if [ "$(id -u)" != 0 ]; then
    sudo -n true 2> /dev/null || return 1
    as_root=(sudo)
  fi
  [ -n "$apt_ready" ] || "${as_root[@]}" apt-get update -qq || return 1
  apt_ready=yes
  local available=()
  for name in "$@"; do
    if apt-cache show "$name" > /dev/null 2>&1; then available+=("$name"); fi
  done
  [ ${#available[@]} = 0 ] ||
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${available[@]}"
}

for pair in "${commands[@]}"; do
  if [ "${pair%:*}" = gcc ] && command -v cc > /dev/null; then continue; fi
  command -v "${pair%:*}" > /dev/null || apt_install "${pair#*:}" || {
    echo "Please install ${pair%:*}." >&2
    exit 1
  }
done
for pair in ${headers[@]+"${headers[@]}"}; do
  echo "#include <${pair%:*}>" | $(R CMD config CC) $(R CMD config CPPFLAGS) -E - > /dev/null 2>&1 || apt_install "${pair#*:}" || {
    echo "Please install the library that has ${pair%:*}." >&2
    exit 1
  }
done
[ ${#packages[@]} != 0 ] || exit 0

missing_packages() {
  Rscript -e 'cat(Filter(function(name) !nzchar(system.file(package = name)), unique(commandArgs(TRUE))))' "${packages[@]}"
}

missing=$(missing_packages)
[ -n "$missing" ] || exit 0
# shellcheck disable=SC2046
apt_install $(for name in $missing; do echo "r-cran-$name" | tr '[:upper:]' '[:lower:]'; done) || true
missing=$(missing_packages)
[ -n "$missing" ] || exit 0
# shellcheck disable=SC2086
Rscript "$(dirname "$0")/from-cran.R" $missing
missing=$(missing_packages)
[ -z "$missing" ] || {
  echo "Could not install: $missing" >&2
  exit 1
}
