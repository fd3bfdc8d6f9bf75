"""Times the example grammars on real files, against each language's own parser and against tree-sitter.

`make languages` runs this, and bench/README.md has the method.
"""

import argparse
import ast
import importlib
import json
import os
import resource
import shutil
import subprocess
import sys
import sysconfig
import time
import tomllib
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import tree_sitter

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "build/bench/languages"
CARGO = os.environ.get("CARGO", "cargo")
ROUNDS = 3
MEGABYTE = 1_000_000

# These read the names of files, and print 1 or 0 for each, and then the seconds that parsing took.
LOADFILE = "for name in io.lines() do print(loadfile(name) and 1 or 0) end print(os.clock())"
ACORN = r"""
const acorn = require('acorn'), fs = require('fs');
const options = {ecmaVersion: 2022, allowReturnOutsideFunction: true, allowHashBang: true};
let seconds = 0;
for (const name of fs.readFileSync(0, 'utf8').split('\n')) {
  const text = fs.readFileSync(name, 'utf8'), start = performance.now();
  let tree;
  for (const sourceType of ['script', 'module'])
    try { tree ??= acorn.parse(text, {...options, sourceType}) } catch {}
  if (tree) seconds += (performance.now() - start) / 1000;
  console.log(tree ? '1' : '0');
}
console.log(String(seconds));
"""
SQLITE_MANIFEST = """
package = { name = "inputs", edition = "2024" }
lib = { path = "none.rs" }
dependencies = { libsqlite3-sys = { version = "=0.41.0", default-features = false } }
workspace = {}
"""

Verdicts = tuple[list[bool], float]  # whether a parser takes each file, and its seconds


def output(*command: str | Path, given: str = "") -> str:
    environment = {"NODE_PATH": "/usr/share/nodejs", **os.environ}  # where Debian puts Acorn
    return subprocess.check_output(command, input=given, text=True, env=environment, cwd=ROOT)


def files_under(folder: str | Path, pattern: str, package: str) -> Iterator[str]:
    paths = sorted(path for path in Path(folder).rglob(pattern) if path.is_file())
    if not paths:
        sys.exit(f"This benchmark reads {pattern} in {folder}: please install {package}.")
    for path in paths:
        if "site-packages" not in path.parts:
            yield path.read_text("utf-8-sig", "replace")


def npm_files(pattern: str) -> Iterator[str]:
    return files_under(Path(output("npm", "root", "-g").strip(), "npm").resolve(), pattern, "npm")


def lua_files() -> Iterator[str]:
    yield from files_under("/usr/share/lua", "*.lua", "lua-penlight")
    yield from files_under("/usr/share/nmap", "*.lua", "nmap-common")


def toml_files() -> Iterator[str]:
    home = Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo"))
    return files_under(home / "registry/src", "*.toml", "some crates")


def java_files() -> Iterator[str]:
    archive = Path("/usr/lib/jvm/openjdk-17/lib/src.zip")
    if not archive.exists():
        sys.exit(f"This benchmark reads {archive}: please install openjdk-17-source.")
    with zipfile.ZipFile(archive) as sources:
        for name in sources.namelist():
            if name.startswith("java.base/java/") and name.endswith(".java"):
                yield sources.read(name).decode()


def preprocessed_sqlite() -> Iterator[str]:
    manifest = WORK / "sqlite/Cargo.toml"
    manifest.parent.mkdir(parents=True, exist_ok=True)
    manifest.write_text(SQLITE_MANIFEST)
    metadata = output(CARGO, "metadata", "-q", "--format-version=1", "--manifest-path", manifest)
    packages = json.loads(metadata)["packages"]
    crate = next(Path(package["manifest_path"]).parent for package in packages if package["name"] == "libsqlite3-sys")
    yield output("cc", "-E", "-P", crate / "sqlite3/sqlite3.c")


def repeated_sample(suffix: str, separator: str) -> Iterator[str]:
    sample = (ROOT / f"examples/sample.{suffix}").read_text()
    yield separator.join([sample] * (MEGABYTE // len(sample)))


def ask_command(files: list[Path], *command: str) -> Verdicts:
    *answers, seconds = output(*command, given="\n".join(map(str, files))).split()
    return [answer == "1" for answer in answers], float(seconds)


def ask_function(files: list[Path], parse: Callable[[bytes], object]) -> Verdicts:
    answers, seconds = [], 0.0
    for file in files:
        text, start = file.read_bytes(), time.process_time()
        try:
            tree = parse(text)
        except (SyntaxError, ValueError):
            answers.append(False)
        else:
            seconds += time.process_time() - start
            answers.append(True)
            del tree  # outside the time
    return answers, seconds


@dataclass(frozen=True)
class Language:
    texts: Callable[[], Iterable[str]]
    own_parser: Callable[[list[Path]], Verdicts] | None = None


# One for each grammar in examples/, by its name.
LANGUAGES = {
    "c11": Language(preprocessed_sqlite),
    "calc": Language(lambda: repeated_sample("calc", ";")),
    "java": Language(java_files),
    "javascript": Language(lambda: npm_files("*.js"), lambda files: ask_command(files, "node", "-e", ACORN)),
    "json": Language(lambda: npm_files("*.json"), lambda files: ask_function(files, json.loads)),
    "lua": Language(lua_files, lambda files: ask_command(files, "lua5.4", "-e", LOADFILE)),
    "python": Language(
        lambda: files_under(sysconfig.get_path("stdlib"), "*.py", "Python's library"),
        lambda files: ask_function(files, ast.parse),
    ),
    "template": Language(lambda: repeated_sample("template", "")),
    "toml": Language(toml_files, lambda files: ask_function(files, lambda text: tomllib.loads(text.decode()))),
}
RACED = {"lua": "loadfile", "python": "ast.parse", "javascript": "Acorn", "toml": "tomllib"}
TREE_SITTER = {"json": "json", "c11": "c", "python": "python", "javascript": "javascript"}


def grammar(name: str) -> Path:
    return ROOT / f"examples/{name}.gecko"


@cache
def inputs(name: str) -> list[Path]:
    """Copies a language's texts to a folder, as UTF-8, less those that its own parser refuses."""
    language, folder = LANGUAGES[name], WORK / name
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for number, text in enumerate(language.texts()):
        (folder / str(number)).write_bytes(text.encode())
    if language.own_parser:
        files = sorted(folder.iterdir())
        for file, is_valid in zip(files, language.own_parser(files)[0], strict=True):
            if not is_valid:
                file.unlink()
    return sorted(folder.iterdir())


def megabytes(name: str) -> float:
    return sum(file.stat().st_size for file in inputs(name)) / MEGABYTE


def command_seconds(gecko: Path, name: str) -> float:
    flags = ["-q", "--jobs", "1", "--recovery", "none"]
    command: list[str | Path] = [gecko, "parse", *flags, grammar(name), *inputs(name)]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


@cache
def library_seconds(name: str) -> tuple[float, float]:
    """The time to load a grammar, and to parse its inputs, from languages.rs."""
    folder = inputs(name)[0].parent
    load, parse = output(CARGO, "bench", "-q", "--bench", "languages", "--", grammar(name), folder).split()
    return float(load), float(parse)


def tree_sitter_seconds(name: str) -> float:
    module = importlib.import_module(f"tree_sitter_{TREE_SITTER[name]}")
    parser = tree_sitter.Parser(tree_sitter.Language(module.language()))
    texts = [file.read_bytes() for file in inputs(name)]
    start = time.perf_counter()
    for text in texts:
        parser.parse(text)
    return time.perf_counter() - start


def print_row(name: str, *cells: str | float) -> None:
    print(f"{name:24}", *(f"{cell:>14}" if isinstance(cell, str) else f"{cell:14.3f}" for cell in cells), flush=True)


def print_own_parsers(gecko: Path, names: list[str]) -> None:
    print_row("own parser", "MB", "gecko ms", "theirs ms", "time/theirs")
    for name in names:
        if name in RACED and (own_parser := LANGUAGES[name].own_parser):
            rounds = [(command_seconds(gecko, name), own_parser(inputs(name))[1]) for _ in range(ROUNDS)]
            ours, theirs = map(min, zip(*rounds, strict=True))
            print_row(f"{name}, {RACED[name]}", megabytes(name), 1e3 * ours, 1e3 * theirs, ours / theirs)


def print_tree_sitter(names: list[str]) -> None:
    print_row("tree-sitter", "MB", "gecko ms", "theirs ms", "times as fast")
    for name in names:
        if name in TREE_SITTER:
            ours, theirs = library_seconds(name)[1], min(tree_sitter_seconds(name) for _ in range(ROUNDS))
            print_row(name, megabytes(name), 1e3 * ours, 1e3 * theirs, theirs / ours)


def print_loads(names: list[str]) -> None:
    print_row("load", "MB", "load ms", "ms for 1 MB", "ratio")
    for name in names:
        load, parse = library_seconds(name)
        for_one = parse / megabytes(name)
        print_row(name, megabytes(name), 1e3 * load, 1e3 * for_one, load / for_one)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gecko", type=Path, help="the command")
    parser.add_argument("names", nargs="*", help="grammars in examples/, such as lua; all by default")
    options = parser.parse_args()
    names = options.names or sorted(path.stem for path in (ROOT / "examples").glob("*.gecko"))
    if unknown := set(names) - set(LANGUAGES):
        parser.error(f"there are no inputs for {', '.join(sorted(unknown))}")
    warnings.simplefilter("ignore")  # of `ast.parse`, about the files
    try:
        print_own_parsers(options.gecko.resolve(), names)
        print()
        print_tree_sitter(names)
        print()
        print_loads(names)
        print()
    except FileNotFoundError as error:
        sys.exit(f"This benchmark needs {error.filename}: bench/README.md lists the packages.")
    except subprocess.CalledProcessError as error:
        sys.exit(f"{error.cmd[0]} ended with status {error.returncode}.")


if __name__ == "__main__":
    main()
