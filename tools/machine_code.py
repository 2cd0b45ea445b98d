"""Compiles CUDA sources for one architecture, and reads their kernels' machine code."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from math import prod
from pathlib import Path
from statistics import median_high

ROOT = Path(__file__).resolve().parent.parent
INCLUDE_PATH = ("include", "src_cpu/common", "src_cuda")
ARCHITECTURE = "sm_80"

# Of a multiprocessor of that architecture.
REGISTERS, SHARED_BYTES, WARPS, BLOCKS = 65536, 164 << 10, 64, 32
RESERVED_SHARED_BYTES = 1 << 10

DOUBLE_ARITHMETIC = ("DADD", "DMUL", "DFMA", "DSETP")
FLOAT_ARITHMETIC = ("FADD", "FMUL", "FFMA")
WORK = (*DOUBLE_ARITHMETIC, *FLOAT_ARITHMETIC, "LD", "LDG", "LDS", "ST", "STG", "STS", "SHFL")
PLACE = re.compile(r'"([^"]+)", line (\d+)')
INSTRUCTION = re.compile(r"/\*[0-9a-f]{4,}\*/\s+(?:@!?U?P\w+\s+)?([A-Z][\w.]*)\s*(.*?)\s*;")
REGISTER = re.compile(r"\bR(\d+)(\.64)?")
DEFINITION = re.compile(r"RAPEL_(?:DEVICE_CODE|INLINE)\b[^(]*?(\w+|operator\W+?)\(")


@dataclass
class Instruction:
    opcode: str
    operands: str
    functions: frozenset[str]  # that it is inlined into

    @property
    def name(self) -> str:
        return self.opcode.split(".")[0]

    def registers(self) -> list[set[int]]:
        """Those of each operand."""
        wide = 4 if ".128" in self.opcode else 2 if ".64" in self.opcode else 1
        width = 2 if self.name in DOUBLE_ARITHMETIC else wide
        found = []
        for operand in self.operands.split(","):
            used: set[int] = set()
            for number, is_pair in REGISTER.findall(operand):
                count = 2 if is_pair else 1 if "[" in operand else width
                used.update(range(int(number), int(number) + count))
            found.append(used)
        return found


@dataclass
class Kernel:
    name: str
    registers: int
    local_bytes: int  # spilled, or of arrays
    blocks: list[list[Instruction]]  # without a branch or a label inside

    @property
    def code(self) -> list[Instruction]:
        return [instruction for block in self.blocks for instruction in block]

    def executed(self, times: Mapping[str, float]) -> Iterator[tuple[Instruction, float]]:
        """`times` says how often the code of a function runs, if not once.

        A basic block runs as often as most of its work does. Where it only computes addresses and
        conditions, those decide.
        """
        for block in self.blocks:
            work = [instruction for instruction in block if instruction.name in WORK] or block
            weights = [prod(times.get(name, 1) for name in step.functions) for step in work]
            if (weight := median_high(weights)) > 0:
                yield from ((instruction, weight) for instruction in block)

    def instructions(self, times: Mapping[str, float], only_double: bool = False) -> float:
        return sum(
            weight
            for instruction, weight in self.executed(times)
            if not only_double or instruction.name in DOUBLE_ARITHMETIC
        )

    def load_waits(self, times: Mapping[str, float]) -> int:
        """Instructions that use a register while a global load is outstanding for it.

        The listing is walked once, from top to bottom. A wait ends all the loads before it.
        """
        waits = 0
        outstanding: set[int] = set()
        for instruction, _ in self.executed(times):
            first, *others = instruction.registers()
            loads = instruction.name in ("LDG", "LD")
            if outstanding & set().union(*others, () if loads else first):
                waits += 1
                outstanding = set()
            if loads:
                outstanding |= first
        return waits

    def resident_warps(self, block_threads: int, shared_bytes: int) -> int:
        """Registers are given out to each warp in units of 256, and in four equal banks."""
        warps = -(-block_threads // 32)
        by_registers = REGISTERS // 4 // (-(-self.registers // 8) * 256) * 4
        by_memory = SHARED_BYTES // (shared_bytes + RESERVED_SHARED_BYTES)
        return warps * min(min(by_registers, WARPS) // warps, by_memory, BLOCKS)


def output_of(*command: str | Path) -> str:
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        sys.exit(result.stderr)
    return result.stdout + result.stderr


def plain_name(name: str) -> str:
    return re.sub(r"rapel::| (?=>)", "", name)


@cache
def functions_by_line(path: str) -> list[str]:
    """The device function that each line of a file is in, or follows."""
    names = [""]
    for line in Path(path).read_text(encoding="utf-8").splitlines():
        found = DEFINITION.search(line)
        names.append(found.group(1) if found else names[-1])
    return names


def read_blocks(listing: str) -> list[list[Instruction]]:
    blocks: list[list[Instruction]] = [[]]
    functions: set[str] = set()
    is_new_place = True
    for line in listing.splitlines():
        if "//## File" in line:
            places = (place for place in PLACE.findall(line) if place[0].startswith(str(ROOT)))
            found = {functions_by_line(path)[int(number)] for path, number in places}
            functions = found if is_new_place else functions | found
            is_new_place = False
        elif ".type" in line and "$" in line:
            break  # the compiler's subroutines for rare cases of division
        elif line.startswith(".L_"):
            blocks.append([])
        elif (match := INSTRUCTION.search(line)) and match.group(1) != "NOP":
            blocks[-1].append(Instruction(match.group(1), match.group(2), frozenset(functions)))
            if blocks[-1][-1].name in ("BRA", "EXIT"):
                blocks.append([])
            is_new_place = True
    return [block for block in blocks if block]


def kernels_in(source: Path, disassembler: Path) -> list[Kernel]:
    with tempfile.TemporaryDirectory() as folder:
        cubin = Path(folder) / "kernels.cubin"
        flags = ["-std=c++17", "-O3", "-lineinfo", *(f"-I{ROOT / path}" for path in INCLUDE_PATH)]
        log = output_of(
            "nvcc", *flags, f"-arch={ARCHITECTURE}", "-cubin", "-Xptxas=-v", source, "-o", cubin
        )
        listing = output_of(disassembler, "--print-code", "--print-line-info-inline", cubin)
    bodies = {body.split(":", 1)[0]: body for body in listing.split("\n.text.")[1:]}
    usage = r"entry function '(\w+)'.*?(\d+) bytes stack frame.*?Used (\d+) registers"
    kernels = []
    for symbol, local_bytes, registers in re.findall(usage, log, re.DOTALL):
        name = re.sub(r".*run_kernel<(.*?) ?>\(.*", r"\1", output_of("c++filt", symbol).strip())
        blocks = read_blocks(bodies[symbol])
        kernels.append(Kernel(plain_name(name), int(registers), int(local_bytes), blocks))
    return kernels
