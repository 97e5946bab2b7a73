"""The quick start, the radio network and the percolation estimate."""

import re
from xml.etree import ElementTree

from harness import EXAMPLES, QUICK_START_OUTPUT, ROOT, attempt, run

SVG = "{http://www.w3.org/2000/svg}"


def test_the_readme_shows_the_quick_start():
    source = (ROOT / "examples_c/quick_start.c").read_text()
    assert f"```c\n{source}```" in (ROOT / "README.md").read_text()
    assert run(EXAMPLES / "quick_start") == QUICK_START_OUTPUT


def test_the_radio_picture_matches_the_last_step(tmp_path):
    lines = run(EXAMPLES / "radio", tmp_path / "radio.svg").splitlines()
    steps = [[int(word) for word in line.split()] for line in lines[1:-1]]
    assert [step[0] for step in steps] == list(range(1, 13))
    assert all(splits and merges for _, _, splits, merges, *_ in steps[1:])

    groups = ElementTree.parse(tmp_path / "radio.svg").iterfind(f".//{SVG}g[@opacity]")
    sizes = [len(group) for group in groups]
    _, components, _, _, *largest = steps[-1]
    assert (sum(sizes), len(sizes), sizes[:5]) == (680, components, largest)


def test_the_radio_reports_a_picture_that_it_cannot_write(tmp_path):
    done = attempt(EXAMPLES / "radio", tmp_path / "absent/radio.svg")
    assert done.returncode == 1
    assert "absent/radio.svg" in done.stderr


def test_the_percolation_thresholds_are_near_the_published_ones():
    output = run(EXAMPLES / "percolation", 24, 500)
    for name, published in [("disks", 1.12809), ("squares", 1.09884), ("spheres", 0.341889)]:
        estimate, error = map(
            float, re.search(rf"^{name} +(\S+) +(\S+) +{published}$", output, re.M).groups()
        )
        assert 0 < error < 0.008
        assert abs(estimate - published) < 3 * error


def test_percolation_refuses_a_torus_that_is_too_small():
    done = attempt(EXAMPLES / "percolation", 2)
    assert done.returncode == 2
    assert "SIDE is a whole number from 8" in done.stderr


def test_the_cpp_particles_regroup_as_they_drift():
    steps = [line.split() for line in run(EXAMPLES / "particles").splitlines()[1:]]
    assert [int(step[0]) for step in steps] == list(range(1, 11))
    # The density is just below the percolation threshold: many components, and one that holds thousands.
    assert all(int(components) > 100 and int(largest) > 1000 for _, components, largest, _ in steps)
    assert len({step[2] for step in steps}) > 5
