"""Lists each CUDA kernel's registers as a Markdown table, from nvcc's PTX and ptxas.

Fails if a kernel spills registers, or if a float kernel does arithmetic in double.
"""

import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ARCHITECTURE = "sm_80"
DOUBLE_ARITHMETIC = re.compile(r"\b(?:add|sub|mul|fma|div|rcp|sqrt|neg|abs|min|max)[.\w]*\.f64\b")
# cuSPARSE is given its systems in double, whatever the precision of the grid.
DOUBLE_BY_DESIGN = ("WriteSparseSystems", "ReadSparseSystems")


@dataclass
class Kernel:
    name: str
    registers: int
    spilled_bytes: int
    double_operations: int

    def faults(self) -> list[str]:
        found = [f"{self.name} spills {self.spilled_bytes} bytes"] if self.spilled_bytes else []
        in_float = "<float" in self.name and not self.name.startswith(DOUBLE_BY_DESIGN)
        if in_float and self.double_operations:
            found.append(f"{self.name} has {self.double_operations} operations in double")
        return found


def output_of(*command: str | Path) -> str:
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        sys.exit(result.stderr)
    return result.stdout + result.stderr


def readable(symbol: str) -> str:
    return re.sub(r".*run_kernel<rapel::(.*?) ?>\(.*", r"\1", output_of("c++filt", symbol).strip())


def kernels_in(source: Path) -> list[Kernel]:
    with tempfile.TemporaryDirectory() as folder:
        ptx = Path(folder) / "kernels.ptx"
        flags = ["-std=c++17", "-O3", f"-I{ROOT}/include", f"-I{ROOT}/src_cpu"]
        output_of("nvcc", *flags, f"-arch={ARCHITECTURE}", "-ptx", source, "-o", ptx)
        log = output_of("ptxas", "-v", f"-arch={ARCHITECTURE}", ptx, "-o", Path(folder) / "code")
        bodies = {body.split("(")[0]: body for body in ptx.read_text().split(".entry ")[1:]}
    usage = r"entry function '(\w+)'.*?(\d+) bytes spill stores.*?Used (\d+) registers"
    return [
        Kernel(readable(name), int(used), int(spill), len(DOUBLE_ARITHMETIC.findall(bodies[name])))
        for name, spill, used in re.findall(usage, log, re.DOTALL)
    ]


def main() -> None:
    with ThreadPoolExecutor() as pool:
        lists = pool.map(kernels_in, sorted((ROOT / "src_cuda").glob("*.cu")))
    kernels = sorted((kernel for found in lists for kernel in found), key=lambda k: k.name)
    print(f"| Kernel | Registers on {ARCHITECTURE} | Operations in double |\n|---|---|---|")
    for kernel in kernels:
        print(f"| `{kernel.name}` | {kernel.registers} | {kernel.double_operations} |")
    faults = [fault for kernel in kernels for fault in kernel.faults()]
    if faults or not any(kernel.double_operations for kernel in kernels):
        sys.exit("\n".join(faults) or "no kernel was understood")


if __name__ == "__main__":
    main()
