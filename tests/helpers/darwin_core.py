"""Darwin Core archives for the tests, made in memory."""

from tests.helpers.files import zipped

TERMS = "http://rs.tdwg.org/dwc/terms/"


def described(
    role, kind, fields, attributes='fieldsTerminatedBy="\\t" fieldsEnclosedBy=""', more=""
):
    """The element of a Darwin Core archive's meta.xml that describes one of its files."""
    key = "id" if role == "core" else "coreid"
    listed = "".join(
        f'<field index="{i}" term="{TERMS}{name}"/>' for i, name in enumerate(fields, 1)
    )
    return (
        f'<{role} rowType="{TERMS}{kind}" ignoreHeaderLines="1" {attributes}>'
        f'<files><location>{kind}.txt</location></files><{key} index="0"/>{listed}{more}</{role}>'
    )


def darwin_core(*parts, **files):
    meta = f'<archive xmlns="http://rs.tdwg.org/dwc/text/">{"".join(parts)}</archive>'
    members = {f"{name}.txt": contents for name, contents in files.items()}
    return zipped({"meta.xml": meta, "eml.xml": "<eml/>", **members})


EVENTS = described("core", "Event", ["eventID", "parentEventID", "locationID"])
OCCURRENCES = described("extension", "Occurrence", ["eventID", "scientificName", "individualCount"])
EVENT_ROWS = "h\ntrip\ttrip\t\tbog\n1\t1\ttrip\t\n2\t2\ttrip\t\n3\t3\ttrip\t\n"
OCCURRENCE_ROWS = 'h\n1\t1\t"Aus" bus\t4\n2\t2\t"Aus" bus\t1\n2\t\tCus 5" dus\t1\n'
