"""The CSV example: the forms of one file that it reads alike, and the faults that it names."""

from random import Random

import pytest
from harness import EXAMPLES, attempt

# The first two disks are tangent, so a misread digit changes the answer.
PLAIN = "x,y,r\n-1.5,0,1\n1.5,4,4\n1000,0.25,0\n"
COUNTS = "shapes,components,largest\n3,2,2\n"


@pytest.fixture
def cluster(tmp_path):
    def run(content, *options):
        path = tmp_path / "disks.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return attempt(EXAMPLES / "cluster", path, *options)

    return run


FORMS = {
    "plain": PLAIN,
    **{
        code: ("\ufeff" + PLAIN).encode(code)
        for code in ["utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be"]
    },
    "CRLF": PLAIN.replace("\n", "\r\n"),
    "CR": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.strip(),
    "DOS end mark": PLAIN + "\x1a",
    "blank rows": "\n" + PLAIN.replace("\n", "\n\n,,\n  \n"),
    "semicolons": PLAIN.replace(",", ";"),
    "tabs": PLAIN.replace(",", "\t"),
    "spaces": PLAIN.replace(",", " ,\u00a0"),
    "capitals": PLAIN.upper(),
    "a title": 'sep=,\nSurvey of 3" pipes, 2020\n\n' + PLAIN,
    "trailing separators": PLAIN.replace("\n", ",\n"),
    "spellings": "x,y,r\n\u22121.5,-0,1.\n+15E-1,4,4\n1e3,.25,0\n",
    "quotes, more columns": ',"r",name,y,x\n0,"1","a, ""b""\nc",0,-1.5\n1,4,,4,"1.5"\n2,0,d;e,0.25,1000\n',
    "a legacy code page": "x;y;r;où\n-1.5;0;1;é\n1.5;4;4;ÿ\n1000;0.25;0;\n".encode("cp1252"),
    "UTF-16 names": "x,y,r,名\n-1.5,0,1,\u012c\n1.5,4,4,😀\n1000,0.25,0,\u0a0d\n".encode("utf-16"),
    "a point that is shown to be decimal": "x;y;r\n-1.500;0;1\n1.5;4;4\n1000;0.25;0\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_file(cluster, form):
    done = cluster(FORMS[form])
    assert (done.returncode, done.stdout, done.stderr) == (0, COUNTS, "")


FAULTS = [
    ("", "the file is empty"),
    ("x,y,r\n", "line 1: no rows"),
    ("1,2,3\nx,y,r\n4,5,6\n", "line 1: expected a header"),
    ("\nlon,lat\n1,2\n", "line 2: expected a header with columns named x and y"),
    ("x,y\n1,2\n", "line 1: there is no column named r"),
    ("x,y,r,X\n1,2,3,4\n", "line 1: two columns are named x"),
    ("t,x,y,r\n1,2,3,4\n", "line 1: there is a column t but none named id"),
    ("x,y,r\r\n\r\n1,2\r\n", "line 3: the header names 3 fields, and this row has 2"),
    ("x,y,r,\n1,5,2,3\n", "line 2: the header names 3 fields, and this row has 4"),
    ('x,y,r,n\n1,2,3,"a\nb"\n1,,3,c\n', "line 4: y '' is missing"),
    ('x,y,r\n1,2,3\n"1,2,3\n', "line 3: a quote opens and never closes"),
    ('x,y,r\n"1"2,2,3\n', "line 2: text follows a closing quote"),
    *[(f"x,y,r\n{text},2,3\n", f"line 2: x '{text}' is not a number") for text in ["NaN", "inf", "n/a", "-"]],
    *[
        (f"x;y;r\n{text};2;3\n", f"line 2: x '{text}' is not a plain number")
        for text in ["12 m", "0x10", "1e", "1 000", "1.234,5", "1.234.567", "(5)", "5-"]
    ],
    ("x;y;r\n1,5;2;3\n", "line 2: x '1,5' has a comma; pass --decimal-comma"),
    ("x;y;r\n900;2;3\n1.500;2;3\n", "line 3: the point in '1.500' could separate thousands"),
    ("x,y,r\n1e999,2,3\n", "line 2: x '1e999' is larger than 1e100"),
    (f"x,y,r\n{'1' * 500},2,3\n", "is too long"),
    ("x,y,r\n1,2,-3\n", "line 2: r '-3' is negative"),
    ("t,id,x,y,r\n0,-1,0,0,1\n", "line 2: id '-1' is not a whole number"),
    ("t,id,x,y,r\n0,1.5,0,0,1\n", "line 2: id '1.5' is not a whole number"),
    (f"t,id,x,y,r\n0,{2**64},0,0,1\n", "does not fit in 64 bits"),
    (f"t,id,x,y,r\n{2**53 + 1},1,0,0,1\n", "is too large to tell from the next"),
    ("t,id,x,y,r\n5,1,0,0,1\n4,2,0,0,1\n", "line 3: t is earlier than on line 2"),
    (PLAIN.encode("utf-16le"), "line 1: a zero byte"),
    (PLAIN.encode("utf-16")[:-1], "line 4: the file ends in the middle of a character"),
]


@pytest.mark.parametrize(("content", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_faults_are_named(cluster, content, message):
    done = cluster(content)
    assert (done.returncode, done.stdout) == (1, "")
    assert message in done.stderr


def test_the_decimal_mark_can_be_given(cluster):
    assert cluster(PLAIN.replace(",", ";").replace(".", ","), "--decimal-comma").stdout == COUNTS
    assert "line 2: x '-1.5' has a point" in cluster(PLAIN, "--decimal-comma").stderr
    assert cluster("x;y;r\n-1.500;0;1\n1.500;4;4\n1000;0;0\n", "--decimal-point").stdout == COUNTS


def test_options_shape_the_question(cluster):
    ends = "x,y\n0.5,0\n9.5,0\n"
    assert cluster(ends, "--radius", 0.5).stdout.endswith("\n2,2,1\n")
    assert cluster(ends, "--radius", 0.5, "--box", 10).stdout.endswith("\n2,1,2\n")
    assert cluster(ends, "--radius", 0.5, "--gap", 8).stdout.endswith("\n2,1,2\n")
    assert cluster(PLAIN, "--radius", 0).stdout.endswith("\n3,3,1\n")
    assert cluster(PLAIN, "--labels").stdout == "line,label\n2,0\n3,0\n4,1\n"
    assert "line 2: the batch that starts here was refused" in cluster(PLAIN, "--box", 10).stderr


def test_a_replay_keeps_each_disk_until_it_moves():
    rows = f"t,id,x,y\n0,{2**64 - 1},0,0\n0,{2**64 - 2},4,0\n0.1,7,2,0\n60,7.0,2,1\n60,7,6,0\n"
    done = attempt(EXAMPLES / "cluster", "-", "--radius", 1, stdin=rows)
    assert done.stdout == "t,shapes,components,largest\n0,2,2,1\n0.1,3,1,3\n60,3,2,2\n"


@pytest.mark.parametrize(
    "options", [["--radius"], ["--radius", "10km"], ["--gap", -1], ["--what"], ["more.csv"]]
)
def test_a_wrong_command_line(cluster, options):
    done = cluster(PLAIN, *options)
    assert done.returncode == 2
    assert options[0] in done.stderr


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (
            PLAIN.replace("x,y,r", "East (m),North,crown"),
            "--x-column|east (m)|--y-column|North|--r-column|CROWN",
        ),
        ("x,y,D,r\n-1.5,0,2,0\n1.5,4,8,0\n1000,0.25,0,0\n", "--diameter-column|D"),
        ("x,y,r\n-1.5,0,2\n1.5,4,8\n9,0,0\n", "--diameter-column|r"),
        ("x,y\n-1.5,0\n1.5,4\n9,0\n", "--diameter|5"),
        (PLAIN.replace("y", "t"), "--y-column|t"),
        (PLAIN.replace("y", "z"), "--y-column|z"),
        (PLAIN.replace("x,y", "lon,lat"), "--x-column|lon|--y-column|lat"),
        ("x,y,r,z,frame,id,size\n-1.5,0,1,0,7,1,1\n1.5,4,4,0,7,,2\n1000,0.25,0,,7,,3\n", "--gap|0"),
    ],
)
def test_named_columns_and_harmless_ones(cluster, content, options):
    done = cluster(content, *options.split("|"))
    assert (done.returncode, done.stdout, done.stderr) == (0, COUNTS, "")


WALKS = "Who,Frame,x,y\n1,10,0,0\n2,10,5,0\n1,20,4,0\n2,20,5,0\n"


def test_a_replay_under_other_names(cluster):
    done = cluster(WALKS, "--diameter", 1, "--t-column", "frame", "--id-column", "who")
    assert (done.stdout, done.stderr) == ("t,shapes,components,largest\n10,2,2,1\n20,2,1,2\n", "")


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (WALKS, [], "'Frame' looks like a time and is ignored, so its 2 values form one scene"),
        (WALKS.replace("Frame", "BaseDateTime"), [], "'BaseDateTime' looks like a time"),
        (WALKS.replace("Frame", "time (s)"), [], "'time (s)' looks like a time"),
        (WALKS.replace("Who", "ID"), [], "'ID' looks like an id and is ignored, so each of its 4 rows"),
        (WALKS.replace("Who", "track_id"), [], "only 2 ids differ"),
        (WALKS, ["--id-column", "Who"], "'Who' looks like an id"),
        ("x,y,Z\n0,0,0\n0,0,30\n", [], "'Z' looks like a z and is ignored"),
        ("t,id,x,y,elev_m\n0,1,0,0,0\n0,2,0,0,30\n", [], "'elev_m' looks like a z"),
        ("t,id,x,y\n0,1,0,0\n0,2,0,0\n0,1,5,0\n", [], "lines 2 and 4 have the same time and id"),
        ("t;id;x;y\n1.010;1;0.25;0\n", [], "'1.010' on line 2 is read as decimal, but could separate"),
        ("name,x,y\na,1,1\nb,2,2\nTotal,3,3\n\n", [], "line 4 says 'Total', and is read as a disk"),
        ("Lon,Lat\r10,60\r", ["--x-column", "Lon", "--y-column", "Lat"], "'Lon' and 'Lat' look like degrees"),
    ],
)
def test_what_is_not_heeded_is_said(cluster, content, options, words):
    done = cluster(content, "--radius", 1, *options)
    assert done.returncode == 0 and "shapes,components,largest\n" in done.stdout
    assert "warning: " in done.stderr and words in done.stderr


@pytest.mark.parametrize(
    ("content", "options", "status", "words"),
    [
        ("Lon,Lat\n1,2\n", [], 1, "--x-column and --y-column take other names"),
        (PLAIN, ["--x-column", "east"], 1, "columns named east and y"),
        (PLAIN, ["--t-column", "frame"], 1, "no column named frame, which --t-column asks for"),
        (WALKS, ["--t-column", "Frame", "--radius", 1], 1, "a column Frame but none named id"),
        ("x,y,d\n0,0,-2\n", ["--diameter-column", "d"], 1, "line 2: d '-2' is negative"),
        (PLAIN, ["--x-column"], 2, "needs the name of a column"),
        (PLAIN, ["--x-column", "y"], 2, "y is one column"),
        (PLAIN, ["--radius", 1, "--diameter-column", "r"], 2, "--diameter-column gives the size"),
    ],
)
def test_faults_in_naming_columns(cluster, content, options, status, words):
    done = cluster(content, *options)
    assert (done.returncode, done.stdout) == (status, "")
    assert words in done.stderr


# Disk 3 bridges the others at first, and then leaves.
LEAVING = ["0,1,0,0", "0,2,4,0", "0,3,2,0", "10,1,0,0", "10,2,4,0", "9.5,2,4,0", "9.5,1,2,0"]
FRAME_COUNTS = "t,shapes,components,largest\n0,3,1,3\n9.5,2,1,2\n10,2,2,1\n"


@pytest.mark.parametrize("seed", range(4))
def test_frames_in_any_row_order(cluster, seed):
    rows = "\n".join(Random(seed).sample(LEAVING, len(LEAVING)))
    for header in ("t,id,x,y", "t,other,x,y"):
        done = cluster(f"{header}\n{rows}", "--frames", "--radius", 1)
        assert (done.returncode, done.stdout, done.stderr) == (0, FRAME_COUNTS, "")


def test_frames_are_labelled_time_by_time(cluster):
    done = cluster("t,id,x,y\n2,8,0,0\n1,8,0,0\n2,7,5,0\n1,7,1,0\n", "--frames", "--radius", 1, "--labels")
    assert done.stdout == "line,label\n3,0\n5,0\n2,0\n4,1\n"


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (WALKS, ["--frames"], "line 1: there is no column of times, which --frames needs; --t-column"),
        (
            "t,id,x,y\n1,7,0,0\n0,7,0,0\n1,7,5,0\n",
            ["--frames"],
            "line 4: the time and the id are those of line 2",
        ),
        ("t,id,x,y\n1,7,0,0\n0,8,0,0\n", [], "sort the rows by t, or pass --frames"),
        ("t,x,y\n1,0,0\n", [], "or pass --frames"),
    ],
)
def test_faults_in_frames(cluster, content, options, words):
    done = cluster(content, "--radius", 1, *options)
    assert (done.returncode, done.stdout) == (1, "")
    assert words in done.stderr


def test_frames_that_are_replayed_as_reports(cluster):
    rows = "t,id,x,y\n" + "\n".join(LEAVING[:5])
    done = cluster(rows, "--radius", 1)
    assert done.stdout.endswith("\n10,3,1,3\n")
    assert "the disk of line 4 has no later row, and stays there to the end; pass --frames" in done.stderr
    # A disk that falls silent and comes back shows that the rows are reports.
    assert cluster(rows + "\n20,3,2,0", "--radius", 1).stderr == ""


# The first two balls are tangent, and the third lies above the first.
BALLS = "x,y,z,r\n0,0,0,3\n2,3,6,4\n0,0,-30,1\n"
# The first two places lie 111.32 m apart, across the antimeridian.
PLACES = "lon,lat,r\n179.9995,0,55.66\n-179.9995,0,55.66\n0,90,1000\n"
# On the Moon a degree is 30.32 km.
CRATERS = "Lon,Lat,Diam_km\r359.5,0,30.4\r0.5,0,30.4\r1.5,0,30.2\r"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (BALLS, "--volume"),
        (BALLS.replace("z", "Height"), "--z-column height"),
        ("x,y,z,depth\n0,0,0.5,1\n0,0,9.5,2\n0,0,5,3\n", "--volume --radius 0.5 --box 10"),
        (PLACES, "--globe"),
        (PLACES.replace("lon,lat", "Longitude,LATITUDE"), "--globe"),
        (PLACES.replace("lon,lat", "a,b"), "--lon-column a --lat-column b"),
        (PLACES.replace("lon,lat", "x,y"), "--globe --x-column x --y-column y"),
        ("lat,lng\n0,0\n0.001,0\n0,-0.001\n", "--globe --radius 0 --gap 111"),
        ("lat,lng\n0,0\n1,0\n0,-1\n", "--globe-radius 3396.19 --flattening 0.00589 --diameter 59"),
        (CRATERS, "--globe-radius 1737.4 --diameter-column Diam_km"),
    ],
)
def test_volumes_and_globes(cluster, content, options):
    done = cluster(content, *options.split())
    assert (done.returncode, done.stdout, done.stderr) == (0, COUNTS, "")


@pytest.mark.parametrize(
    ("rows", "option"),
    [
        ("t,id,x,y,z\n0,1,0,0,0\n0,2,0,0,500\n1,2,0,0,100\n1,3,0,0,200\n", "--volume"),
        ("t,id,lon,lat\n0,1,0,90\n0,2,0,89\n1,2,50,89.9995\n1,3,50,89.999\n", "--globe"),
    ],
)
def test_replays_in_the_other_spaces(cluster, rows, option):
    assert cluster(rows, option, "--radius", 50).stdout.endswith("\n0,2,2,1\n1,3,1,3\n")
    assert cluster(rows, option, "--radius", 50, "--frames").stdout.endswith("\n0,2,2,1\n1,2,1,2\n")


@pytest.mark.parametrize(
    ("content", "options", "status", "words"),
    [
        (BALLS, "", 0, "--z-column reads it"),
        (PLACES, "", 1, "--globe reads lon and lat"),
        (PLACES, "--x-column lon --y-column lat", 0, "pass them to --lon-column and --lat-column"),
        (PLAIN, "--volume", 1, "line 1: there is no column named z"),
        (PLAIN, "--globe", 1, "columns named lon and lat"),
        ("lon,long,lat,r\n1,2,3,4\n", "--globe", 1, "two columns are named lon"),
        (PLACES.replace("lon,lat", "lat,lon"), "--globe", 1, "line 2: lat '179.9995' is a latitude beyond"),
        ("lon,lat,r\n1,2,3\n", "--lon-column lat --lat-column lon", 0, "looks swapped"),
        (CRATERS, "--globe --diameter-column Diam_km", 0, "'Diam_km' looks like kilometres"),
        (BALLS, "--volume --y-column z", 2, "z is one column"),
        (BALLS, "--volume --globe", 2, "--globe is for another space"),
        (PLACES, "--globe --box 360", 2, "--box has no meaning"),
        (PLACES, "--globe --flattening 0.001", 2, "needs --globe-radius"),
        (PLACES, "--globe-radius 0", 2, "must be above 0"),
        (PLACES, "--globe-radius 6378137 --flattening 298", 1, "flattening"),
    ],
)
def test_doubts_and_faults_of_space(cluster, content, options, status, words):
    done = cluster(content, *options.split())
    assert done.returncode == status and words in done.stderr


def test_a_missing_file(tmp_path):
    done = attempt(EXAMPLES / "cluster", tmp_path / "absent.csv")
    assert done.returncode == 1
    assert "absent.csv: No such file" in done.stderr
