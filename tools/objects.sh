#!/usr/bin/env bash
# Prints src/Makevars. Portable make has no wildcards, so the objects in the folders are listed, one to a line.
set -euo pipefail
cd "$(dirname "$0")/../src"
cat << 'END'
# Written by tools/objects.sh: run `make docs` after adding a C file.
PKG_CPPFLAGS = -I.
PKG_CFLAGS = $(C_VISIBILITY) $(SHLIB_OPENMP_CFLAGS)
PKG_LIBS = $(SHLIB_OPENMP_CFLAGS)

OBJECTS = \
END
printf '%s\n' ./*.c ./*/*.c | LC_ALL=C sort | sed -e 's|^\./\(.*\)\.c$|  \1.o \\|' -e '$s| \\$||'
