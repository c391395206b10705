"""Reading a tree, and matching it with a survey's species."""

import gzip
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import richness
from richness._io.formats import newick
from tests.helpers.files import zipped
from tests.helpers.reference_data import reference_folder
from tests.helpers.tables import ignore_richness_warnings

TREE = "((a:1,b:2):4,c:8);"
# For each set of species that has a branch above it, the length of that branch.
BRANCHES = {"a": 1, "b": 2, "a b": 4, "c": 8}


def survey_of(*species):
    return pd.Series(range(1, len(species) + 1), list(species)).richness(kind="abundance")


def branches(survey):
    table = survey._backend().table("")
    tree = table.entities
    assert tree.parent.dtype == np.int32
    assert (tree.parent[0], tree.length[0]) == (-1, 0)
    assert np.all(tree.parent < np.arange(len(tree.parent)))
    below = [[] for _ in tree.parent]
    for name, node in zip(table.labels.species, tree.node_of_species, strict=True):
        while node > 0:
            below[node].append(str(name))
            node = tree.parent[node]
    return {
        " ".join(sorted(names)): length
        for names, length in zip(below[1:], tree.length[1:], strict=True)
    }


def read(tree, species="abc"):
    return branches(survey_of(*species).phylogenetic(tree))


def refusal(tree, species="abc", **options):
    with pytest.raises(richness.InputError) as caught:
        survey_of(*species).phylogenetic(tree, **options)
    return caught.value


def artifact(semantic_type, member="tree.nwk"):
    members = {"metadata.yaml": f"uuid: u\ntype: {semantic_type}\n", f"data/{member}": TREE}
    return zipped({f"u/{name}": text for name, text in members.items()})


@pytest.mark.parametrize(
    "text",
    [
        TREE,
        "((a:1,b:2):4,c:8)",
        "((a:1,b:2)0.95:4,c:8)root:100;",
        "((a:1,b:2)95/100:4,c:8):-1;",
        "((a:1e0,b:20E-1):+4.,c:.8e+1);",
        "\ufeff\n(\r\n\t(a : 1 , b : 2 ) : 4,\n c:8\n) ;\n\n",
        "[it's (a) tree; [nested]]((a[&x={1,2}]:1,b:[&rate=2]2)[90]:4[&&NHX:S=x],c:8); [end]",
        "(('a':1,'b':2)'x, (y); [z':4,c:8);",
        "((a:1,b:2)c:4,c:8)a;",
        "((((a:1,x:1):0,b:2):1,(y:1,:1,:1):1):3,(c:5):3);",
    ],
)
def test_spellings_of_one_tree(text):
    assert read(text) == BRANCHES


def test_names_are_taken_as_they_stand():
    names = ["Abra alba", "Abra_nitida", "it's (a): b", "5'end", "Mya arenaria", "Ærø"]
    text = "[&R](Abra alba :1,Abra_nitida:2,'it''s (a): b':3,5'end:4,'Mya arenaria':5,Ærø:6);"
    assert read(text, names) == dict(zip(names, range(1, 7), strict=True))


def test_numbers_match_their_text():
    assert read("((7:1,8:2)9:4,9:8);", [7, 8, 9]) == {"7": 1, "8": 2, "7 8": 4, "9": 8}
    assert refusal("(007:1,8:1);", [7, 8]).codes == ("missing_species",)


def test_the_root_stays_where_it_was_given():
    assert read(TREE, "ab") == {"a": 1, "b": 2, "a b": 4}
    assert read(TREE, "a") == {"a": 5}
    assert read("(a:3):9;", "a") == {"a": 3}


def test_a_deep_tree_with_few_observed_tips():
    n = 100_000
    text = "(" * (n - 1) + "t0:1" + "".join(f",t{i}:1):1" for i in range(1, n))
    expected = {"t0": 10, "t10": 1, "t0 t10": n - 11, "t99999": 1}
    assert read(text, ["t0", "t10", "t99999"]) == expected


@pytest.mark.parametrize(
    "data",
    [
        TREE.encode(),
        TREE[:-1].encode("utf-16"),
        f"[Müller]{TREE}".encode("cp1252"),
        gzip.compress(TREE.encode(), mtime=0),
        zipped(tree=TREE),
        artifact("Phylogeny[Rooted]"),
    ],
    ids=["plain", "utf-16", "cp1252", "gzip", "zip", "artifact"],
)
def test_files(data, tmp_path):
    path = tmp_path / "(my) tree; 2"
    path.write_bytes(data)
    assert read(path) == read(str(path)) == BRANCHES
    with pytest.raises(richness.InputError, match=r"no table.*phylogenetic\(\)"):
        richness.read(path)


def test_a_table_that_looks_like_a_tree_is_still_read(tmp_path):
    (path := tmp_path / "t.csv").write_text("(site);n;\n(a);1;\n(b);2;\n")
    assert richness.read(path)["n"].tolist() == [1, 2]


def test_nodes_as_scikit_bio_has_them():
    def node(name, length, *children):
        return SimpleNamespace(name=name, length=length, children=list(children))

    stem = node(None, 0, node("a", 1), node("b", 2))
    for _ in range(4096):
        stem = node(None, 1 / 1024, stem)
    assert read(node(None, None, stem, node("c", 8))) == BRANCHES
    assert refusal(node(None, 1, node("a", None)), "a").codes == ("no_length",)
    assert "no branch" in str(refusal(node("a", 1), "a"))


def test_an_unrooted_tree_gets_a_warning(tmp_path):
    (path := tmp_path / "tree.qza").write_bytes(artifact("Phylogeny[Unrooted]"))
    for tree in ("(a:1,b:1,c:1);", "((a:1,b:1):1,c:1,x:1);", f"[&U] {TREE}", path):
        with pytest.warns(richness.RichnessWarning) as caught:
            read(tree)
        assert caught[0].message.codes == ("unrooted_tree",)
    assert read("[&R] (a:1,b:1,c:1);") == {"a": 1, "b": 1, "c": 1}
    assert read("((a:1,b:1,c:0):1,x:1);") == {"a": 1, "b": 1, "c": 0, "a b c": 1}


@pytest.mark.parametrize(
    ("tree", "code", "words"),
    [
        ("((a:1,b:2):4,c:8", "damaged_tree", "character 17, the tree ends before"),
        ("(a:1,b:2):4,c:8);", "damaged_tree", "character 12, ',' is outside"),
        ("((a:1,b:2):4\n(c:8));", "damaged_tree", "line 2, character 1, '(' stands"),
        ("((a:1 b:2):4,c:8);", "damaged_tree", "'1 b' stands where a branch's length"),
        ("((a:1,b:):4,c:8);", "damaged_tree", "character 9"),
        ("((a:1,b:2:3):4,c:8);", "damaged_tree", "character 10"),
        ("((a:1,b:nan):4,c:8);", "damaged_tree", "'nan'"),
        ("((a:1,b:1e999):4,c:8);", "damaged_tree", "'1e999'"),
        ("((a:1,b:1_0):4,c:8);", "damaged_tree", "'1_0'"),
        ("((a:1,'b:2):4,c:8);", "damaged_tree", "quoted name is never closed"),
        ("((a:1,b[:2):4,c:8);", "damaged_tree", "comment is never closed"),
        (f"{TREE} x", "damaged_tree", "follows the ';'"),
        (f"{TREE}\n{TREE}", "several_trees", "line 2, character 1"),
        (f"#nexus\nbegin trees; tree t = {TREE} end;", "not_newick", "NEXUS"),
        ("", "not_newick", "no tree"),
        ("a:1;", "not_newick", "no tree with a branch"),
        ("((a,b),c);", "no_length", "4 of the tree's 4 branches"),
        ("((a:1,b:2)90,c:8);", "no_length", "above an ancestor of 'b'"),
        ("((a:1,b:-2):4,c:8);", "negative_length", "above 'b'"),
        ("((a:1,b:2):4,(c:1,a:1):8);", "repeated_tips", "'a'"),
        (None, "bad_argument", "NoneType"),
        (TREE.encode(), "bad_argument", "bytes"),
    ],
)
def test_bad_trees(tree, code, words):
    error = refusal(tree)
    assert error.codes == (code,)
    assert words in str(error)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (artifact("FeatureTable[Frequency]", "feature-table.biom"), "Frequency], and no tree"),
        (zipped(a=TREE, b=TREE), "holds 2 files"),
        (gzip.compress(TREE.encode(), mtime=0)[:-12], "cannot be unpacked"),
        (b"\x89HDF\0\0\1\2\0\3", "not text"),
        (b"site,species\na,b\n", "not valid Newick"),
    ],
    ids=["artifact", "zip", "gzip", "binary", "table"],
)
def test_bad_files_are_named(data, words, tmp_path):
    (path := tmp_path / "given").write_bytes(data)
    assert str(refusal(path)).startswith("given: ")
    assert words in str(refusal(path))


def test_a_missing_file(tmp_path):
    for path in (tmp_path / "tree.nwk", "no tree (1).nwk", tmp_path):
        error = refusal(path)
        assert isinstance(error, FileNotFoundError)
        assert str(error).startswith("There is no file")


@pytest.mark.parametrize(
    "options", [{"depth": 0}, {"depth": -1}, {"depth": np.inf}, {"depth": "1"}, {"missing": True}]
)
def test_bad_arguments(options):
    assert refusal(TREE, **options).codes == ("bad_argument",)


NAMES = st.text("ab_ '(),:;[]é1", min_size=1, max_size=5)
LENGTHS = st.floats(0, 1e30)
NODES = st.recursive(
    st.tuples(NAMES, LENGTHS, st.just([])),
    lambda nodes: st.tuples(NAMES, LENGTHS, st.lists(nodes, min_size=1, max_size=3)),
    max_leaves=8,
)


def written(name, length, children):
    inside = f"({','.join(written(*child) for child in children)})" if children else ""
    quoted = name.replace("'", "''")
    return f"{inside}'{quoted}':{length!r}"


def nested(tree, node):
    children = [nested(tree, child) for child in np.flatnonzero(tree.parent == node)]
    return tree.name[node], tree.length[node], children


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(NODES, min_size=1, max_size=3))
def test_what_is_written_is_read_back(children):
    root = ("root", 1.0, children)
    assert nested(newick.from_text(written(*root) + ";"), 0) == root


@ignore_richness_warnings
def test_damaged_text_gives_a_sound_tree_or_an_input_error():
    random = np.random.default_rng(0)
    whole = "[c](('a':1.5,b:2e-1)0.9:4,(c:8,'x y':1[z]):0.5)r;"
    survey = survey_of(*"abc")
    n_read = 0
    for _ in range(1000):
        text = whole
        for _ in range(random.integers(1, 4)):
            place = random.integers(len(text))
            new = random.choice(["", *"(),:;'[]-e. \n0a"])
            text = text[:place] + new + text[place + random.integers(2) :]
        try:
            found = branches(survey.phylogenetic(text))
        except richness.InputError:
            continue
        n_read += 1
        assert {"a", "b", "c"} <= set(found)
        assert all(0 <= length < np.inf for length in found.values())
    assert 50 < n_read < 500


def test_a_tree_that_is_cut_short_is_refused():
    for end in range(TREE.rindex(")")):
        assert refusal(TREE[: end + 1]).codes == ("damaged_tree",)


@pytest.mark.skipif(reference_folder() is None, reason="needs the reference data")
def test_a_real_artifact():
    data = reference_folder() / "data"
    survey = richness.read(data / "qiime_table.qza").richness()
    found = branches(survey.phylogenetic(data / "qiime_tree.qza"))
    assert set(survey.to_frame()["species"]) <= set(found)
