#!/usr/bin/env bash
# memory.sh sanitize|valgrind|gctorture FOLDER [pattern]: builds the package into FOLDER with every allocation a block
# of its own, and runs the tests under that checker.
set -euo pipefail

checker=$1
folder=$2
shift 2
flags="-g -O2 -DCEDANT_CHECK_MEMORY"
if [ "$checker" = sanitize ]; then
  flags+=" -fno-omit-frame-pointer -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
fi
rm -rf "$folder"
mkdir -p "$folder/cedant" "$folder/library"
cp -R DESCRIPTION NAMESPACE R inst src "$folder/cedant"
printf 'CC = gcc\nCFLAGS = %s\nLDFLAGS += %s\n' "$flags" "$flags" > "$folder/Makevars"
MAKEFLAGS=-j2 R_MAKEVARS_USER="$folder/Makevars" R CMD INSTALL --preclean --no-test-load --library="$folder/library" \
  "$folder/cedant" > "$folder/install.log" 2>&1 || { cat "$folder/install.log"; exit 1; }
export R_LIBS="$folder/library:${R_LIBS:-}"

case $checker in
  sanitize)
    # R itself leaves memory to the system at exit; valgrind looks for the package's leaks.
    LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)" \
      ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=print_stacktrace=1 Rscript tools/test.R "$@"
    ;;
  valgrind)
    # valgrind emulates fused multiply-adds very slowly; the tests that name a path still take it.
    export CEDANT_SIMD=portable
    VALGRIND_OPTS="--quiet --error-exitcode=1 --leak-check=full --show-leak-kinds=definite --errors-for-leak-kinds=definite" \
      R --debugger=valgrind --no-echo --file=tools/test.R --args "$@"
    ;;
  gctorture)
    Rscript tools/gctorture.R
    ;;
esac
