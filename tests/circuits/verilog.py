"""Rust-HDL's Verilog as modules, and the faults that can be put into them.

The emitter writes one statement a line, so lines and tokens are all the parsing that it takes.
"""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

MODULE = re.compile(r"^module .*?^endmodule\n", re.MULTILINE | re.DOTALL)
# Names of modules, and constants' values: what differs between two uses of one circuit.
PARTICULARS = re.compile(r"(?m)(?<=^module )\S+(?=\()|^    \S+(?= \S+\($)|(?<=localparam )(.*)")
LOGIC_MARK = "// Update code"
CONDITION = re.compile(r"(\s*(?:else )?if \()(.*)(\) begin)")
ASSIGNMENT = re.compile(r"(\s*(?:assign )?)([\w$]+(?:\[.*?\])?) = (.*);")
ZERO = re.compile(r"\d+'[bh]0")
# The emitter's own casts and joins are masks and `| 1'b0`, which no author wrote.
OPERATOR = re.compile(r" (?!& \d+'h[137f]f*\)|\| 1'b0)([-+*&|^<>]|[=!<>]=|<<|>>) |~")
OPPOSITES = [("+", "-"), ("&", "|"), ("<<", ">>"), ("==", "!="), ("<", "<="), (">", ">=")]
SWAPS = dict(OPPOSITES) | {second: first for first, second in OPPOSITES} | {"*": "+", "^": "|"}
IN_A_BRANCH = " " * 12
SELECTOR = "ferrotone_mutant"


@dataclass(frozen=True)
class Mutant:
    """`text` is the line's condition or value with the fault in it, or empty to skip the line."""

    shape: str
    line: int
    kind: str
    text: str

    @cached_property
    def number(self) -> int:
        """Evenly spread over 1 to 2^31, and the same in every design that has the module."""
        return int(digest(repr(self)), 16) % (2**31 - 1) + 1


@dataclass(frozen=True)
class Module:
    text: str

    @cached_property
    def name(self) -> str:
        return re.split(r"[ (]", self.text, maxsplit=2)[1]

    @cached_property
    def shape(self) -> str:
        """Equal for the same circuit in a board's top, in the bare core and in its own test."""
        return digest(PARTICULARS.sub(lambda found: (found[1] or "").split("=")[0], self.text))

    @cached_property
    def lines(self) -> list[str]:
        return self.text.splitlines()

    def logic(self) -> range:
        """The lines that come from an `update` or a schedule: not ports, instances or widgets."""
        marks = [index for index, line in enumerate(self.lines) if line.strip() == LOGIC_MARK]
        return range(marks[0] + 1, len(self.lines)) if marks else range(0)

    def mutants(self) -> Iterator[Mutant]:
        for index in self.logic():
            for kind, text in faults(self.lines, index):
                yield Mutant(self.shape, index, kind, text)

    def with_switches(self, mutants: list[Mutant]) -> str:
        """The module, in which each mutant comes alive while `SELECTOR` holds its number."""
        lines = self.lines.copy()
        for mutant in mutants:
            chosen, line = f"{SELECTOR} == {mutant.number}", lines[mutant.line]
            if condition := CONDITION.fullmatch(line):
                start, test, end = condition.groups()
                lines[mutant.line] = f"{start}{chosen} ? |({mutant.text}) : |({test}){end}"
            elif assignment := ASSIGNMENT.fullmatch(self.lines[mutant.line]):
                start, target, _ = assignment.groups()
                if start.endswith("assign "):
                    value = line.partition(" = ")[2].removesuffix(";")
                    lines[mutant.line] = f"{start}{target} = {chosen} ? {mutant.text} : {value};"
                    continue
                faulty = f"{target} = {mutant.text};" if mutant.text else ";"
                lines[mutant.line] = f"{start}if ({chosen}) {faulty} else {line[len(start) :]}"
        return "\n".join(lines) + "\n"


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def modules(verilog: str) -> list[Module]:
    return [Module(text) for text in MODULE.findall(verilog)]


def faults(lines: list[str], index: int) -> Iterator[tuple[str, str]]:
    """The kind and text of each fault that a line can have."""
    line = lines[index]
    if condition := CONDITION.fullmatch(line):
        yield from (("condition stuck", level) for level in ("1'b0", "1'b1"))
        yield "condition inverted", f"!({condition[2]})"
        yield from wrong_operators(condition[2])
    elif assignment := ASSIGNMENT.fullmatch(line):
        _, target, value = assignment.groups()
        in_branch = line.startswith(IN_A_BRANCH)
        # `dff_setup!` writes a register's clock, and its hold.
        if target.endswith("clock") or (not in_branch and value == target.removesuffix("d") + "q"):
            return
        # The emitter hands a variable over to its signal.
        if value == f"{target}_next":
            return
        # Skipping all of an `if` is the same fault as a stuck condition.
        whole_branch = CONDITION.fullmatch(lines[index - 1]) and lines[index + 1].strip() == "end"
        # With no value to fall back on, the signal would be a latch, which Rust-HDL refuses.
        if in_branch and not whole_branch and has_default(target, line, lines[:index]):
            yield "assignment skipped", ""
        elif not in_branch and not ZERO.fullmatch(value):
            yield "signal stuck at zero", "0"
        yield from wrong_operators(value)


def has_default(target: str, line: str, earlier: list[str]) -> bool:
    outer = (other for other in earlier if indentation(other) < indentation(line))
    return any(other.lstrip().startswith(f"{target} = ") for other in outer)


def indentation(line: str) -> int:
    return len(line) - len(line.lstrip())


def wrong_operators(expression: str) -> Iterator[tuple[str, str]]:
    for found in OPERATOR.finditer(expression):
        other = f" {SWAPS[found[1]]} " if found[1] else ""
        yield "wrong operator", expression[: found.start()] + other + expression[found.end() :]
