"""The C++ header."""

import re

from harness import ROOT, declared_functions, run
from routes import CXX


def test_every_c_function_has_a_wrapper():
    # Preprocessing drops comments, and any part that diskconn.hpp fails to include.
    text = run(*CXX, "-std=c++17", "-E", "-P", "-x", "c++", ROOT / "include/diskconn.hpp")
    used = set(re.findall(r"\bdiskconn_\w+", text[text.index("namespace diskconn") :]))
    # C++ calls these as C does, through diskconn_mpi.h.
    across_ranks = {name for name in declared_functions() if name.startswith("diskconn_distributed_")}
    assert not declared_functions() - used - across_ranks
