#!/usr/bin/env bash
# Installs into a scratch directory, and checks what a user gets there.  Needs ELF tools, c++ and pkg-config.
set -Eeuo pipefail
cd "$(dirname "$0")/.."
if [ "$(uname -s)" = Darwin ]; then
  echo "install: skipped, because it checks ELF libraries"
  exit
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'echo "install: FAILED on line $LINENO: $BASH_COMMAND" >&2' ERR
# The trial installations must not go where the caller's real one would.
unset MAKEFLAGS MFLAGS DESTDIR PREFIX BINDIR LIBDIR INCLUDEDIR PKGCONFIGDIR LEXER

passed() { echo "install: $1 ... ok"; }
files_in() { (cd "$1" && find . ! -type d | sort); }
exports() { nm --defined-only "$@" | awk 'NF == 3 { print $3 }' | sort; }

# Runs a build of examples/expression.c, which prints two trees and reports one error.
run_example() {
  "$@" >"$work/out" 2>"$work/err"
  diff <(grep -o 'ABSTRACT: [a-z]*' "$work/out") <(printf 'ABSTRACT: %s\n' plus times plus)
  [ "$(grep -c '^Syntax error' "$work/err")" = 1 ]
}

make -s all
prefix="$work/a prefix"
include="$prefix/include" lib="$prefix/lib"
make -s install PREFIX="$prefix" CARGO=false
passed "installing after make does not call Cargo"

export PKG_CONFIG_PATH="$lib/pkgconfig"
version=$(pkg-config --modversion gecko)
soname=libgecko.so.${version%%.*}
# What an installation holds, given its directories for headers, for libraries and, if it has one, for the command.
expected_files() {
  [ -z "${3-}" ] || echo "./$3/gecko"
  for header in include/*.h; do echo "./$1/${header#include/}"; done
  for name in libgecko.a libgecko.so "$soname" "libgecko.so.$version" pkgconfig/gecko.pc; do echo "./$2/$name"; done
}
diff <(files_in "$prefix") <(expected_files include lib bin | sort)
passed "the files under PREFIX"

echo "TERM N /[0-9]+/ ; sum : N '+' N # add (0 2) ;" >"$work/sum.gecko"
[ "$(printf 1+23 | "$prefix/bin/gecko" parse --format sexp "$work/sum.gecko")" = '(add "1" "23")' ]
passed "the command parses"

for header in "$include"/*.h; do
  for compiler in "cc -xc -std=c99" "cc -xc -std=c11" "c++ -xc++ -std=c++17"; do
    printf '#include <%s>\n' "${header##*/}" "${header##*/}" |
      $compiler -Wall -Wextra -pedantic -Werror -fsyntax-only -I"$include" -
  done
done
passed "each header compiles as C99, C11 and C++17"

cat "$include"/*.h | cc -E -P -I"$include" - | grep -oE '\bgp_\w+ ?\([^*]' | grep -oE '^\w+' | sort -u >"$work/declared"
grep -qx gp_parse "$work/declared"
diff "$work/declared" <(exports -g "$lib/libgecko.a")
diff "$work/declared" <(exports -D "$lib/libgecko.so")
passed "both libraries export the headers' gp_* functions and nothing else"

[ -z "$(comm -23 <(sort tests/released/1.0.0/functions.txt) "$work/declared")" ]
passed "those include every function of release 1.0.0"

# Symbols carry the names of their crates.
count_of_command_symbols() { nm "$@" | awk '/clap_builder|annotate_snippets/ { count++ } END { print count + 0 }'; }
[ "$(count_of_command_symbols "$prefix/bin/gecko")" -gt 0 ]
[ "$(count_of_command_symbols "$lib/libgecko.a" "$lib/libgecko.so")" = 0 ]
passed "neither library holds the command's dependencies"

cc -I"$include" examples/expression.c "$lib/libgecko.a" -o "$work/static"
run_example "$work/static"
passed "the archive links with no other flag"

cc -O1 -Wall -Wextra -Werror -pthread -I"$include" tests/small_stack.c "$lib/libgecko.a" -o "$work/small_stack"
"$work/small_stack"
passed "a parse with recovery runs on a 16 KB stack"

# The first stands for a vendored copy of the original's header, and the second is that of our first release.
sed 's/GP_GECKO_H/__GECKO__/' tests/released/1.0.0/include/gecko.h >"$work/vendored.h"
for other in "$work/vendored.h" tests/released/1.0.0/include/gecko.h; do
  cc -fsyntax-only -Wall -Wextra -Werror -include "$other" -include "$include/gecko_ext.h" -x c /dev/null
  cc -fsyntax-only -Wall -Wextra -Werror -include "$include/gecko_ext.h" -include "$other" -x c /dev/null
done
passed "another copy of gecko.h can be included before or after ours"

pkg-config --cflags --libs gecko | xargs cc examples/expression.c -o "$work/shared"
grep -qF "[$soname]" <(readelf -d "$work/shared")
run_example env LD_LIBRARY_PATH="$lib" "$work/shared"
passed "pkg-config links the shared library, by its SONAME"

# The neighbour unwinds before `main`, which needs its own copy of Rust's runtime to be whole.
rustc --edition 2024 --crate-type staticlib -o "$work/libneighbour.a" - <<'RUST'
#[unsafe(no_mangle)]
extern "C" fn neighbour_unwinds() -> bool {
    std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(()))).is_err()
}
RUST
cat >"$work/neighbour.c" <<'C'
#include <stdbool.h>
#include <stdlib.h>
bool neighbour_unwinds (void);
__attribute__ ((constructor)) static void check (void) {
  if (!neighbour_unwinds ()) abort ();
}
C
link_beside() {
  cc -I"$include" examples/expression.c "$work/neighbour.c" "$@" -o "$work/beside"
  run_example "$work/beside"
}
link_beside "$lib/libgecko.a" "$work/libneighbour.a"
link_beside "$work/libneighbour.a" "$lib/libgecko.a"
passed "the archive links beside another Rust archive, in either order"

make -s uninstall PREFIX="$prefix" CARGO=false
[ -z "$(files_in "$prefix")" ]
passed "uninstalling leaves no file"

staged=(DESTDIR="$work/stage" PREFIX=/opt/gecko BINDIR=/opt/tools LIBDIR=/opt/lib64 INCLUDEDIR=/opt/headers CARGO=false)
make -s install "${staged[@]}"
diff <(files_in "$work/stage") <(expected_files opt/headers opt/lib64 opt/tools | sort)
flags=$(PKG_CONFIG_PATH="$work/stage/opt/lib64/pkgconfig" pkg-config --cflags --libs gecko | xargs)
[ "$flags" = "-I/opt/headers -L/opt/lib64 -lgecko" ]
make -s uninstall "${staged[@]}"
[ -z "$(files_in "$work/stage")" ]
passed "DESTDIR, BINDIR, LIBDIR and INCLUDEDIR"

# In a copy, which leaves the libraries in build/ as they are.
mkdir "$work/copy"
cp -R Cargo.* Makefile build.rs gecko.pc.in bench examples include macros src tests "$work/copy"
make -s -C "$work/copy" LEXER=no
make -s -C "$work/copy" install PREFIX="$work/small" CARGO=false
diff <(files_in "$work/small") <(expected_files include lib | sort)
diff "$work/declared" <(exports -D "$work/small/lib/libgecko.so")
[ "$(wc -c <"$work/small/lib/libgecko.so")" -lt "$(wc -c <build/libgecko.so)" ]
cc -I"$work/small/include" examples/expression.c "$work/small/lib/libgecko.a" -o "$work/static"
run_example "$work/static"
passed "LEXER=no gives smaller libraries with the same functions, and no command"
