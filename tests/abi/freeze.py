"""Extends the frozen ABI to all that include/diskconn.h now declares: python3 tests/abi/freeze.py

It refuses if the header has changed or dropped anything that is frozen already.
"""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

FROZEN = Path(__file__).resolve().parent
HEADER = FROZEN.parent.parent / "include/diskconn.h"
CC = shlex.split(os.environ.get("CC", "cc"))
NOTICE = "/* Frozen: written by tests/abi/freeze.py, which only ever adds to it. */\n"
MACROS = """\
#include <diskconn.h>

#define CONSTANT(name, value) _Static_assert(name == value, #name " has changed");
#define SIZE(name, relation, size, alignment) \\
    _Static_assert(sizeof(name) relation size && _Alignof(name) == alignment, #name " has changed");
#define FIELD(name, field, type, offset)                                                            \\
    _Static_assert(offsetof(name, field) == offset && _Generic(&((name *)0)->field, type *: 1, default: 0), \\
                   #name "." #field " has changed");

_Static_assert(_Generic((diskconn_status)0, int32_t: 1, default: 0), "diskconn_status has changed");
"""


def code_of(header: Path) -> str:
    """The header without its comments."""
    return (
        re.sub(r"\n\s*\n", "\n", re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.DOTALL)).strip() + "\n"
    )


def functions(code: str) -> dict[str, str]:
    """Each function's declaration, by name."""
    found = re.finditer(r"^\w[\w *]*?\b(diskconn_\w+)\(.*?\);", code, flags=re.DOTALL | re.MULTILINE)
    return {match[1]: " ".join(match[0].split()) for match in found}


def assertions(header: Path) -> str:
    """A C file that asserts each constant, size and offset, as the compiler finds them in the header."""
    code = code_of(header)
    constants = re.findall(r"^#define (DISKCONN_(?!VERSION_)\w+) ", code, flags=re.MULTILINE)
    prints = [f'"CONSTANT({name}, %lld)\\n", (long long){name}' for name in sorted(constants)]
    for name, body in sorted(re.findall(r"typedef struct (\w+) \{(.*?)\}", code, flags=re.DOTALL)):
        # Only a struct that states its own size may grow.
        relation = ">=" if "struct_size" in body else "=="
        prints.append(f'"\\nSIZE({name}, {relation}, %zu, %zu)\\n", sizeof({name}), _Alignof({name})')
        for kind, field in re.findall(r"\s*(.*?) ?(\w+);", body):
            prints.append(f'"FIELD({name}, {field}, {kind}, %zu)\\n", offsetof({name}, {field})')
    body = "".join(f"printf({arguments});\n" for arguments in prints)
    with tempfile.TemporaryDirectory() as folder:
        source, program = Path(folder, "measure.c"), Path(folder, "measure")
        source.write_text(f"#include <stdio.h>\n{code}int main(void) {{\n{body}}}\n")
        subprocess.run([*CC, "-std=c11", source, "-o", program], check=True)
        return f"{NOTICE}{MACROS}\n{subprocess.check_output([program], text=True)}"


def breaks(header: Path) -> str:
    """How a header departs from what is frozen; empty if it only adds to it."""
    frozen = functions(code_of(FROZEN / "diskconn.h"))
    # A second declaration of a function compiles only if its type is the same.
    source = (FROZEN / "layout.c").read_text() + "\n".join(frozen.values())
    command = [*CC, "-std=c11", "-fsyntax-only", f"-I{header.parent}", "-xc", "-"]
    compiled = subprocess.run(command, input=source, capture_output=True, text=True)
    gone = sorted(frozen.keys() - functions(code_of(header)).keys())
    return "".join(f"{name} is gone\n" for name in gone) + (compiled.stderr if compiled.returncode else "")


def main() -> None:
    if (FROZEN / "diskconn.h").exists() and (faults := breaks(HEADER)):
        sys.exit(f"include/diskconn.h breaks the frozen ABI:\n{faults}")
    (FROZEN / "layout.c").write_text(assertions(HEADER))
    (FROZEN / "symbols.txt").write_text("".join(f"{name}\n" for name in sorted(functions(code_of(HEADER)))))
    (FROZEN / "diskconn.h").write_text(NOTICE + code_of(HEADER))


if __name__ == "__main__":
    main()
