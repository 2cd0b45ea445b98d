"""What the public headers declare, and the C compiler's own account of it."""

import re
import subprocess
from pathlib import Path

INCLUDE = Path(__file__).resolve().parents[2] / "include"


def text_of(header):
    return re.sub(r"/\*.*?\*/", "", (INCLUDE / header).read_text(), flags=re.S)


def structs(header="rapel.h"):
    found = re.findall(r"typedef struct \{(.*?)\} (\w+);", text_of(header), re.S)
    return {name: re.findall(r"(\w+)(?:\[\d+\])*[,;]", body) for body, name in found}


def enums(header="rapel.h"):
    found = re.findall(r"typedef enum \{(.*?)\} (\w+);", text_of(header), re.S)
    return {name: re.findall(r"\w+", body) for body, name in found}


def functions(header="rapel.h"):
    """As a C program calls them."""
    names = re.findall(r"(?:RAPEL_API|static inline) [\w *]*?(rapel_\w+)\(", text_of(header))
    return [
        name for name in names if not name.endswith("_sized") and name != "rapel_set_last_error"
    ]


def run(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def read_facts(output):
    return {name: int(value) for name, value in map(str.split, output.splitlines())}


def facts_in_c(folder, compiler="cc"):
    """Every constant's value, struct's size, and field's offset and size."""
    facts = {name: name for names in enums().values() for name in names}
    for struct, fields in structs().items():
        facts[struct] = f"sizeof({struct})"
        for field in fields:
            facts[f"{struct}.{field}"] = f"offsetof({struct}, {field})"
            facts[f"{struct}.{field}.size"] = f"sizeof((({struct} *)0)->{field})"
    lines = "".join(f'printf("{name} %d\\n", (int){value});' for name, value in facts.items())
    (folder / "facts.c").write_text(
        f"#include <rapel.h>\n#include <stdio.h>\nint main(void) {{{lines}}}\n"
    )
    run(compiler, f"-I{INCLUDE}", folder / "facts.c", "-o", folder / "facts")
    return read_facts(run(folder / "facts"))
