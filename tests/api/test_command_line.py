"""python -m richness."""

import os
import re
import shlex
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest

import richness
from richness._cli.main import main
from tests.helpers.tables import by_year

LONG = "site,species,count\n=1+1,x,1\n=1+1,y,1\n=1+1,z,2\n@b,x,1\n@b,y,4\n-c,x,2\n-c,z,1\n"
LINE = "=1+1  chao1      3         4.50 ± 2.87"  # 3 + (3/4)·4/2, and √(1.5 + 4.5 + 2.25)


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(contents, *flags):
        (tmp_path / "in.csv").write_text(contents)
        return main(["in.csv", *flags]), *capsys.readouterr()

    return run


def test_the_ciliates_give_the_published_shared_species(reference):
    """The figures of Chao and Chiu's Example 6; see test_reference.py."""
    command = [sys.executable, "-m", "richness", str(reference / "data/ciliates.csv")]
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", env=environment, check=True
    )
    assert "188.66 ± 33.56" in done.stdout
    assert "125.70 ± 30.11" in done.stdout
    assert not done.stderr


def test_without_a_file_the_truth_is_shown(capsys):
    assert main([]) == 0
    out = capsys.readouterr().out
    assert out.count("truth  observed  estimate") == 4
    assert "site1   site3   chao       100" in out


def test_without_a_file_every_measure_has_its_truth(capsys):
    listed = richness.estimators().query("target == 'similarity'")
    assert main(["--table", "similarity", *(f"--measure={name}" for name in listed["name"])]) == 0
    # Neighbouring sites share 125 of their 150 species each, so Jaccard is 125/175.
    assert re.search(r"site1 +site2 +jaccard_ensemble +0\.714", capsys.readouterr().out)


@pytest.mark.parametrize(
    ("contents", "flags"),
    [
        (LONG, []),
        (LONG.replace("species,count", "taxon,n"), ["--species", "taxon", "--count", "n"]),
        ("site,x,y,z\n=1+1,1,1,2\n@b,1,4,0\n", []),
        ("site,x,y,z,soil\n=1+1,1,1,2,clay\n@b,1,4,0,sand\n", ["--ignore", "soil"]),
        ("species,=1+1,@b\nx,1,1\ny,1,4\nz,2,0\n", []),
        ("Species,Family,=1+1,@b\nx,F,1,1\ny,F,1,4\nz,G,2,0\n", ["--ignore", "Family"]),
        ("species,=1+1,@b,Total\nx,1,1,2\ny,1,4,5\nz,2,0,2\nTotal,4,5,9\n", ["--ignore", "Total"]),
        ("taxon,=1+1,@b\nx,1,1\ny,1,4\nz,2,0\n", ["--wide", "index"]),
        ("plot,x,y,z\n=1+1,1,1,2\n@b,1,4,0\n", ["--wide"]),
        ("site,k,f\n=1+1,1,2\n=1+1,2,1\n", []),
    ],
)
def test_every_layout_gives_the_same_estimate(run, contents, flags):
    status, out, err = run(contents, *flags)
    assert (status, err) == (0, "")
    assert LINE in out


@pytest.mark.parametrize(
    ("contents", "flags", "message"),
    [
        (LONG.replace("y,4", "y,-4"), [], "negative values"),
        (
            LONG.replace("site", "sample"),
            [],
            "pass --site 'sample'. If they are all samples of one site, pass --site NONE",
        ),
        (LONG, ["--estimator", "choa"], "Did you mean 'chao'"),
        (LONG, ["--max-file-bytes", "10"], "raise the limit with --max-file-bytes"),
        (LONG, ["-o", "./in.csv"], "is the input file"),
        (LONG, ["-o", "out.txt"], ".csv or .xlsx"),
        (LONG, ["-o", "nowhere/out.csv"], "no folder"),
    ],
)
def test_bad_input_gives_one_line(run, tmp_path, contents, flags, message):
    status, out, err = run(contents, *flags)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert message in err
    assert (tmp_path / "in.csv").read_text() == contents


def test_a_missing_file_gives_one_line(capsys):
    assert main(["no such file.csv"]) == 1
    assert capsys.readouterr().err == "error: no such file.csv: No such file or directory\n"


def test_a_link_to_the_input_is_not_overwritten(run, tmp_path):
    (tmp_path / "link.csv").symlink_to(tmp_path / "in.csv")
    assert "is the input file" in run(LONG, "-o", "link.csv")[2]


def test_warnings_name_flags(run):
    status, _, err = run(LONG + "@b,X,1\n", "--site", "NONE")
    assert status == 0
    assert "Pass --merge-labels to merge them, or --no-merge-labels" in err


@pytest.mark.parametrize(
    ("contents", "remedy", "flags"),
    [
        (LONG.replace("count", "kpl"), "as in --count 'kpl'", ["--count", "kpl"]),
        (
            LONG + "@b,Total,5\n",
            "with --ignore 'Total'; if not, pass --keep 'Total'",
            ["--ignore", "Total"],
        ),
        (
            "site,Jahr,x,y,z\n=1+1,2020,1,1,2\n@b,2021,1,4,0\n",
            "--ignore 'Jahr'",
            ["--ignore", "Jahr"],
        ),
        (
            "species,=1+1,@b\ng__a,4,5\ng__a|s__x,1,1\ng__a|s__y,1,4\ng__a|s__z,2,0\n",
            "--rank 'species'",
            ["--rank", "species"],
        ),
        (
            "site,genus,species,count\n=1+1,Aus,bus,1\n=1+1,Cus,bus,1\n=1+1,Cus,dus,2\n",
            "--species 'genus' --species 'species'",
            ["--species", "genus", "--species", "species"],
        ),
    ],
)
def test_a_remedy_in_flags_settles_its_warning(run, contents, remedy, flags):
    assert remedy in run(contents)[2]
    status, out, err = run(contents, *flags)
    assert (status, err) == (0, "")
    assert LINE in out


def test_a_label_that_looks_like_an_argument_is_not_reworded(run):
    assert "'header=True' at row 0" in run(LONG.replace("x,1", "x,header=True", 1))[2]


def test_two_header_rows_are_a_matrix(run):
    assert LINE in run("species,=1+1,,@b,\n,1,2,1,2\nx,1,0,1,0\ny,0,1,2,2\nz,1,1,0,0\n")[1]


def test_long_whole_labels_are_written_whole(run, tmp_path):
    site = 2**53 - 1
    for name in ("out.csv", "out.xlsx"):
        run(f"key,species,count\n{site},x,1\n{site - 1},x,2\n", "--site", "key", "-o", name)
    assert f"richness,{site}," in (tmp_path / "out.csv").read_text("utf-8-sig")
    assert openpyxl.load_workbook(tmp_path / "out.xlsx")["richness"]["A3"].value == str(site)


def test_labels_stay_text_in_spreadsheets(run, tmp_path):
    assert run(LONG, "-o", "out.csv")[0] == run(LONG, "-o", "out.xlsx")[0] == 0
    table = pd.read_csv(tmp_path / "out.csv")
    assert table["table"].unique().tolist() == ["richness", "shared", "multisite", "similarity"]
    assert table["site"].dropna().tolist() == ["'-c", "'=1+1", "'@b"]
    assert table["estimate"][1] == 4.5
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["richness"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [
        ("-c", "s"),
        ("=1+1", "s"),
        ("@b", "s"),
    ]


def test_a_failed_write_leaves_nothing(run, tmp_path):
    (tmp_path / "out.csv").mkdir()
    status, _, err = run(LONG, "-o", "out.csv")
    assert (status, err.startswith("error: out.csv")) == (1, True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.csv", "out.csv"]


def test_pooling_a_wide_table_keeps_its_counts(run):
    assert (
        "individuals   11" in run("species,A,B,C\na,1,0,0\nb,3,1,1\nc,3,1,1\n", "--site", "NONE")[1]
    )


def test_the_ensemble_is_shown_beside_the_default(run):
    _, out, _ = run(LONG, "-o", "out.csv")
    estimators = re.findall(r"  (chao1?|ensemble) ", out)
    assert estimators == ["chao1", "ensemble"] * 3 + ["chao", "ensemble"] * 4
    assert "at least how many?" in out
    assert "how many, plausibly?" in out
    assert "ensemble" not in set(pd.read_csv("out.csv")["estimator"])

    assert "ensemble" not in run(LONG, "--estimator", "chao", "--shared-estimator", "chao")[1]
    run(LONG, "--estimator", "ensemble", "--table", "richness", "-o", "out.csv")
    assert pd.read_csv("out.csv")["estimator"].tolist() == ["ensemble"] * 3


def test_each_pair_is_shown_with_its_own_ensemble(run):
    records = by_year(sites=9)
    _, out, _ = run(records.to_csv(index=False), "--by", "year", "--table", "shared")
    shown = [line.split() for line in out.splitlines() if line.startswith("200")]
    expected = records.richness(by="year").shared_pairs(["chao", "ensemble"]).head(120)
    assert [row[:4] for row in shown] == expected.iloc[:, :4].astype(str).to_numpy().tolist()
    assert [float(row[5]) for row in shown] == pytest.approx(expected["estimate"], abs=0.005)
    assert "and 40 more rows" in out


def test_the_interval_of_an_observed_measure_is_explained(run):
    assert "sample_only: the interval is about samples" in run(LONG, "--measure", "horn")[1]


def test_the_standardized_table_has_one_coverage(run):
    status, out, _ = run(LONG, "--table", "standardized", "-o", "out.csv")
    assert (status, out.count("Species")) == (0, 1)
    assert pd.read_csv("out.csv")["coverage"].round(9).nunique() == 1


def test_a_column_called_table_keeps_its_name(run):
    assert run(LONG.replace("site", "table"), "--site", "table", "-o", "out.csv")[0] == 0
    written = pd.read_csv("out.csv")
    assert written.columns[:2].tolist() == ["table_", "table"]
    assert written["table_"][0] == "richness"


FIELD_SHEETS = {
    "records": "Nr;Ort;Art;Anzahl;Boden\n1;=1+1;x;1;t\n2;=1+1;y;1;t\n3;=1+1;z;2;t\n4;@b;x;5;s\n",
    "a slice": "plot,-who's,pH,when,a:a,bb,cc\n=1+1,a,6.5,x y,1,1,2\n@b,a,7.1,x y,0,4,0\n",
    "turned": "taxon,order,=1+1,F,K\nAus bus,O,1,0,0\nAus cus,P,1,4,1\nCus dus,O,2,0,3\n",
}


@pytest.mark.parametrize("sheet", FIELD_SHEETS)
def test_the_proposed_command_runs_as_pasted(run, sheet):
    contents = FIELD_SHEETS[sheet]
    status, out, err = run(contents, "--suggest", "--encoding", "utf-8")
    assert (status, err) == (0, "")
    command = out.splitlines()[-1]
    assert "--encoding utf-8" in command
    status, _, err = run(contents, "--encoding", "utf-8")
    assert (status, err.count("\n")) == (1, 1)
    assert err.rstrip().endswith(command)

    words = shlex.split(command)
    assert words[:4] == ["python", "-m", "richness", "in.csv"]
    status, out, _ = run(contents, *words[4:])
    assert status == 0
    assert re.search(r"=1\+1 .*chao1 +3 +4.50 ± 2.87", out)


def test_the_offered_command_keeps_the_flags_that_were_given(run):
    _, _, err = run(FIELD_SHEETS["records"], "--site", "NONE", "--table", "richness")
    assert err.endswith("--site NONE --sample Ort --count Anzahl --table richness\n")


def test_sites_of_several_columns_with_attributes(run):
    rows = [f"{b},{p},{b * 2},{s},{n}" for b in "ab" for p in "12" for s, n in ("x1", "y2")]
    flags = ["--site", "block", "--site", "plot", "--attributes", "soil"]
    status, out, _ = run("\n".join(["block,plot,soil,species,count", *rows]), *flags)
    assert status == 0
    assert len(re.findall(r"^a +1 +b +2 +aa +bb +(chao|ensemble) ", out, re.MULTILINE)) == 2


def test_frequency_counts_under_other_names(run):
    assert "4.50 ± 2.87" in run("seen,taxa\n1,2\n2,1\n", "--k", "seen", "--f", "taxa")[1]
