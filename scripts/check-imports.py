#!/usr/bin/env python3
"""Fails if a folder of src/ imports from one above it or what it must not see, or if files import each other in a circle."""

import re
import sys
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent / "src"
# From the top down, as in docs/internals/architecture.md.
LAYERS = "cli ssh pacman screens lab play render terminal bot observer node protocol rules net appearance game".split()

Module = tuple[str, ...]

# The side channel only carries, and the rules see the game only through their view of it.
WITHOUT_GAME: list[Module] = [("protocol", "side"), ("rules",)]
GAME_VIEW: Module = ("rules", "game_view")


def module_of(file: Path) -> Module:
    parts = file.relative_to(SOURCE).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "lib") else parts


def expand(tree: str) -> list[list[str]]:
    """Turns `a::{b, c::{d, e}}` into its paths."""
    group = re.search(r"([\w:]*)\{([^{}]*)\}", tree)
    if group:
        items = ",".join(group[1] + item for item in group[2].split(",") if item)
        return expand(tree[: group.start()] + items + tree[group.end() :])
    return [[part for part in path.split("::") if part != "self"] for path in tree.split(",") if path]


def imports_in(file: Path) -> list[list[str]]:
    code = re.sub(r"//.*", "", file.read_text(encoding="utf-8"))
    code = re.split(r"#\[cfg\((?:all\()?test.*\]\nmod \w+ \{", code)[0]
    statement = re.compile(r"\buse ([^;]+);")
    trees = [re.sub(r" as \w+|\s", "", tree) for tree in statement.findall(code)]
    trees += re.findall(r"\b(?:crate|super)(?:::\w+)+", statement.sub("", code))
    return [path for tree in trees for path in expand(tree)]


def resolve(imports: dict[Module, list[list[str]]], at: Module, path: list[str]) -> Module | None:
    """The module that defines what `path` names, behind any re-exports. None for another crate."""
    if path[0] not in ("crate", "super") and at + (path[0],) not in imports:
        return None
    for part in path:
        if part in ("crate", "super"):
            at = () if part == "crate" else at[:-1]
        elif at + (part,) in imports:
            at += (part,)
        else:
            origin = next((it for it in imports[at] if it[-1] == part and it != path), None)
            return (origin and resolve(imports, at, origin)) or at
    return at


def circle_from(graph: dict[Module, set[Module]], start: Module) -> list[Module] | None:
    ways = [[start]]
    seen: set[Module] = set()
    for way in ways:
        for module in sorted(graph[way[-1]] - seen):
            if module == start:
                return way
            seen.add(module)
            ways.append(way + [module])
    return None


def main() -> int:
    files = [it for it in SOURCE.rglob("*.rs") if "tests" not in module_of(it)]
    imports = {module_of(file): imports_in(file) for file in files}
    # A file may use what its own folder's mod.rs defines.
    graph = {
        at: {to for path in paths if (to := resolve(imports, at, path)) and to != at[: len(to)]}
        for at, paths in imports.items()
    }
    problems = set()
    for at, targets in graph.items():
        if (circle := circle_from(graph, at)) and at == min(circle):
            problems.add("a circle: " + " -> ".join("::".join(it) for it in circle))
        for to in targets:
            if at and to and at[0] in LAYERS and to[0] in LAYERS[: LAYERS.index(at[0])]:
                problems.add(f"{'::'.join(at)} imports from {to[0]}, which is above it")
    for at, paths in imports.items():
        must_not_see_game = at != GAME_VIEW and any(at[: len(folder)] == folder for folder in WITHOUT_GAME)
        if must_not_see_game and any(path[-1] == "Game" for path in paths):
            problems.add(f"{'::'.join(at)} imports Game")
    for problem in sorted(problems):
        print(problem)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
