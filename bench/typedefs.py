#!/usr/bin/env python3
"""Measures how often the reading that a C grammar keeps agrees with the typedefs in scope.

An ambiguous place is a name that is a type in one reading and not in another.  The files must be preprocessed, as by
`cc -E -P`, and the grammar must have the nodes of examples/c11.gecko.
"""

import argparse
import json
import subprocess
import sys
from collections import ChainMap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Node = dict[str, Any]
Scope = ChainMap[str, bool]  # for each name, whether it is a typedef


def parse(command: list[str | Path]) -> Node:
    done = subprocess.run([*command, "--format", "json", "--recovery", "none"], capture_output=True, check=False)
    if done.returncode:
        raise SystemExit(done.stderr.decode(errors="replace"))
    tree: Node = json.loads(done.stdout)
    return tree


def ambiguous_places(forest: Node) -> set[int]:
    """The offsets of the names that are types in some readings only."""
    places: dict[bool, set[int]] = {False: set(), True: set()}
    todo = [(forest, False)]
    while todo:
        node, is_type = todo.pop()
        if "token" in node:
            places[is_type].add(node["range"][0])
        below = node.get("children") or node.get("alternatives", [])
        todo += [(child, node.get("node") == "specifiers") for child in below if child]
    return places[False] & places[True]


def declared(declarator: Node) -> tuple[str, list[Node]]:
    """The name in a declarator, and its parameters if it is a function."""
    parameters = []
    while "token" not in declarator:
        first, second = declarator["children"]
        if declarator["node"] == "takes":
            parameters = second["children"]
        declarator = first if declarator["node"] in ("takes", "array") else second
    return declarator["text"], parameters


def names(node: Node | None, scope: Scope, is_type: bool = False) -> Iterator[tuple[int, bool]]:
    """The offset of each token, and whether the tree agrees with the typedefs about it."""
    if node is None:
        return
    if "token" in node:
        yield node["range"][0], is_type == scope.get(node["text"], node["text"].startswith("__builtin_va_list"))
        return
    kind, children = node["node"], node["children"]
    if kind in ("block", "for", "takes"):
        scope = scope.new_child()
    if kind == "declaration":
        specifiers, items = children
        before, _, after = specifiers["children"]
        is_typedef = any(word.get("text") == "typedef" for word in before["children"] + after["children"])
        yield from names(specifiers, scope)
        for item in items["children"]:
            declarator, *rest = item["children"]
            yield from names(declarator, scope)
            scope[declared(declarator)[0]] = is_typedef
            for child in rest:
                yield from names(child, scope)
        return
    for child in children:
        yield from names(child, scope, kind == "specifiers")
        if kind in ("function", "old_function") and child is children[1]:
            scope = scope.new_child()
            for parameter in declared(child)[1]:
                if parameter.get("node") == "parameter":
                    scope[declared(parameter["children"][1])[0]] = False
    if kind in ("parameter", "enumerator"):
        scope[declared(children[kind == "parameter"])[0]] = False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gecko", type=Path, help="the command")
    parser.add_argument("grammar", type=Path)
    parser.add_argument("programs", type=Path, nargs="+", help="each a file, or a folder of .c files")
    parser.add_argument("--show", action="store_true", help="print each place that is read wrongly")
    options = parser.parse_args()
    sys.setrecursionlimit(10_000)
    for program in options.programs:
        total = wrong = 0
        for file in sorted(program.rglob("*.c")) if program.is_dir() else [program]:
            command, text = [options.gecko, "parse", options.grammar, file], file.read_bytes()
            places = ambiguous_places(parse([*command, "--all"]))
            faults = [at for at, agrees in names(parse(command), ChainMap()) if at in places and not agrees]
            total, wrong = total + len(places), wrong + len(faults)
            for at in faults if options.show else []:
                before, after = text[max(at - 20, 0) : at].split(b"\n")[-1], text[at : at + 40].split(b"\n")[0]
                print(f"{file}: {before.decode(errors='replace')}^{after.decode(errors='replace')}")
        print(f"{program}: {total} ambiguous places, {wrong} wrong, {100 - 100 * wrong / max(total, 1):.2f}% agree")


if __name__ == "__main__":
    main()
