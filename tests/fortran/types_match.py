"""Holds the Fortran module's constants, types and list of procedures to the C header.

Arguments: the C compiler, the Fortran compiler, and the folder of the modules.
"""

import sys
import tempfile
from pathlib import Path

import header


def program():
    lines = ["program facts", "use, intrinsic :: iso_c_binding"]
    lines += [f"use rapel, only: {name}" for name in header.functions()]
    lines += ["use rapel", "implicit none"]
    lines += [f"type({struct}), target :: a_{struct}" for struct in header.structs()]
    facts = {name: name for names in header.enums().values() for name in names}
    for struct, fields in header.structs().items():
        facts[struct] = f"c_sizeof(a_{struct})"
        for field in fields:
            own = f"a_{struct}%{field}"
            facts[f"{struct}.{field}"] = f"at(c_loc({own})) &\n- at(c_loc(a_{struct}))"
            facts[f"{struct}.{field}.size"] = f"size(transfer({own}, ['x']))"
    lines += [f"print '(a, 1x, i0)', '{name}', &\n{value}" for name, value in facts.items()]
    lines += ["contains", "integer(c_intptr_t) function at(address)", "type(c_ptr) :: address"]
    return "\n".join([*lines, "at = transfer(address, at)", "end function", "end program\n"])


def main():
    c_compiler, fortran_compiler, modules = sys.argv[1:]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        expected = header.facts_in_c(folder, c_compiler)
        (folder / "facts.f90").write_text(program())
        header.run(fortran_compiler, f"-I{modules}", folder / "facts.f90", "-o", folder / "own")
        found = header.read_facts(header.run(folder / "own"))
    assert len(expected) > 150
    assert found == expected, set(found.items()) ^ set(expected.items())


main()
