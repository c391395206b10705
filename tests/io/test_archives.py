"""``richness.read`` of Darwin Core archives and Camtrap DP."""

import gzip
import json

import pytest

import richness
from tests.helpers.darwin_core import (
    EVENT_ROWS,
    EVENTS,
    OCCURRENCE_ROWS,
    OCCURRENCES,
    TERMS,
    darwin_core,
    described,
)
from tests.helpers.files import assert_counts, zipped


def test_an_archive_of_events_keeps_its_empty_ones_but_not_their_parent(read):
    records = read(darwin_core(EVENTS, OCCURRENCES, Event=EVENT_ROWS, Occurrence=OCCURRENCE_ROWS))
    assert records["scientificName"].dropna().tolist() == ['"Aus" bus', '"Aus" bus', 'Cus 5" dus']
    assert set(records["locationID"]) == {"bog"}
    assert_counts(records.richness(kind="incidence"), [2, 1], units=3)
    assert_counts(records.richness(), [5, 1])


def test_an_occurrence_whose_event_is_not_listed(read):
    rows = OCCURRENCE_ROWS + "9\t9\tEus\t1\n"
    with pytest.warns(richness.RichnessWarning, match="does not list: 9"):
        assert len(read(darwin_core(EVENTS, OCCURRENCES, Event=EVENT_ROWS, Occurrence=rows))) == 5


def test_an_archive_of_occurrences_with_constants(read):
    constants = f'<field term="{TERMS}locationID" default="fen"/>'
    constants += f'<field index="2" term="{TERMS}individualCount" default="1"/>'
    core = described("core", "Occurrence", ["scientificName"], 'encoding="ISO-8859-1"', constants)
    records = read(darwin_core(core, Occurrence='h\n1,"Müller, 1776",\n2,b,6\n'.encode("latin-1")))
    assert records["scientificName"][0] == "Müller, 1776"
    assert_counts(records.richness(), [1, 6])


def test_camera_traps_count_each_sighting_once(read):
    observations = (
        "deploymentID,eventID,observationLevel,scientificName,count\n"
        "d1,e1,event,fox,2\nd1,e1,media,fox,1\nd1,e1,media,fox,2\nd1,e2,event,,\nd1,e3,event,hare,1\n"
        "d2,e4,media,fox,1\nd2,e4,media,fox,3\nd2,e5,media,NA,1\n"
    )
    deployments = "deploymentID,locationID\nd1,wood\nd2,wood\nd3,wood\n"
    members = {
        "observations.csv": observations,
        "deployments.csv": deployments,
        "datapackage.json": "{}",
    }
    records = read(zipped({f"export/{name}": text for name, text in members.items()}))
    assert_counts(records.richness(), [5, 1])
    assert_counts(records.richness(kind="incidence"), [2, 1], units=3)


def test_camera_traps_keep_what_only_images_show(read):
    observations = (
        "deploymentID,eventID,mediaID,observationLevel,scientificName,count\n"
        "d,e1,,event,fox,2\nd,e1,m1,media,fox,2\n"
        "d,e2,m2,media,boar,2\nd,e2,m3,media,boar,1\nd,e2,m3,media,boar,1\nd,e2,m3,media,boar,1\n"
        "d,e3,m4,media,badger,1\n"
    )
    members = {"observations.csv": observations, "deployments.csv": "deploymentID,locationID\nd,w"}
    assert_counts(read(zipped(members)).richness(), [2, 3, 1])


def test_several_extensions_of_occurrences(read):
    fields = ["occurrenceID", "scientificName", "individualCount"]
    first = described("extension", "Occurrence", fields)
    second = first.replace("Occurrence.txt", "More.txt")
    files = {"Occurrence": "h\n1\t7\tant\t4\n", "More": "h\n1\t7\tant\t4\n2\tb8\tbee\t1\n"}
    assert_counts(
        read(darwin_core(EVENTS, first, second, Event=EVENT_ROWS, **files)).richness(), [4, 1]
    )


NAMES = described("core", "Occurrence", ["scientificName", "individualCount"])


@pytest.mark.parametrize(
    ("usual", "other"),
    [
        (">Occurrence.txt", ">./Occurrence.txt"),
        (">Occurrence.txt", ">.\\occurrence.TXT"),
        (">Occurrence.txt", ">%4Fccurrence.txt"),
        ('terms/Occurrence"', 'xsd/simpledarwincore/SimpleDarwinRecord"'),
        (f'rowType="{TERMS}Occurrence"', ""),
    ],
)
def test_other_ways_to_describe_the_occurrences(read, usual, other):
    rows = gzip.compress(b"h\n1\tant\t4\n2\tbee\t1\n")
    assert read(darwin_core(NAMES.replace(usual, other), Occurrence=rows)).to_dict("list") == {
        "scientificName": ["ant", "bee"],
        "individualCount": [4, 1],
    }


@pytest.mark.parametrize("null", ["\\N", "NULL"])
def test_the_blanks_of_a_database(read, null):
    records = read(darwin_core(NAMES, Occurrence=f"h\n1\tant\t4\n2\t{null}\t{null}\n"))
    assert records.iloc[1].isna().all()


def test_a_term_of_another_vocabulary_does_not_replace_darwin_cores(read):
    other = '<field index="2" term="http://rs.tdwg.org/dwc/iri/sex" default="urn:unknown"/>'
    core = described("core", "Occurrence", ["sex"], more=other)
    records = read(darwin_core(core, Occurrence="h\n1\tmale\turn:male\n2\t\t\n"))
    assert records.fillna("").to_dict("list") == {
        "sex": ["male", ""],
        "sex_iri": ["urn:male", "urn:unknown"],
    }


def classified(*rows):
    names = "deploymentID,observationLevel,eventID,mediaID,scientificName,count"
    lines = [f"{names},classificationMethod,classifiedBy", *(f"d,{row}" for row in rows)]
    deployments = "deploymentID,locationID\nd,wood"
    return zipped({"observations.csv": "\n".join(lines), "deployments.csv": deployments})


@pytest.mark.parametrize("event", ["e", ""])
@pytest.mark.parametrize(
    ("opinions", "count"),
    [
        (["3,machine,net", "2,human,Ann"], 2),
        (["1,human,Ann", "1,human,Ann", "1,human,Bob"], 2),
        (["1,machine,net", "1,machine,other net"], 1),
    ],
)
def test_an_image_that_is_classified_twice_counts_once(read, opinions, count, event):
    records = read(classified(*(f"media,{event},m,deer,{opinion}" for opinion in opinions)))
    assert records["count"].sum() == count


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        (["media,e,m,dog,1,machine,", "media,e,m,wolf,1,human,"], ["wolf"]),
        (["media,e,m,dog,1,human,Ann", "media,e,m,wolf,1,human,Bob"], ["dog", "wolf"]),
        (["event,e,,dog,1,machine,", "event,e,,dog,1,human,"], ["dog", "dog"]),
    ],
)
def test_classifications_that_leave_a_doubt(read, rows, kept):
    with pytest.warns(richness.RichnessWarning) as caught:
        assert read(classified(*rows))["scientificName"].tolist() == kept
    assert caught[0].message.codes == ("classified_twice",)


def test_camera_traps_whose_description_names_the_files(read):
    resources = [
        {"name": "deployments", "path": "./data/cameras.csv", "dialect": {"delimiter": ";"}},
        {"name": "observations", "path": ["may.csv.gz", "june.csv", "july.csv"]},
    ]
    header = "deploymentID,scientificName,count\n"
    members = {
        "datapackage.json": json.dumps({"resources": resources}),
        "data/cameras.csv": "deploymentID;locationID\nd;wood\n",
        "may.csv.gz": gzip.compress(f"{header}d,fox,2\n".encode()),
        "june.csv": f"{header}d,hare,1",
        "july.csv": "d,boar,5\n",
    }
    records = read(zipped({f"study/{name}": text for name, text in members.items()}))
    assert_counts(records.richness(), [2, 1, 5])
