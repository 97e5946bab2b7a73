"""The example of revealing."""

from harness import EXAMPLES, run


def test_villages_lose_coverage_and_win_it_back():
    assert run(EXAMPLES / "lost_coverage").splitlines() == [
        "mast 2 fails",
        "  village 12 has lost coverage",
        "mast 1 fails",
        "  village 10 has lost coverage",
        "  village 11 has lost coverage",
        "mast 4 goes up",
        "  village 11 is covered again, by mast 4",
        "  village 12 is covered again, by mast 4",
    ]
