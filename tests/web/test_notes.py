from calib.web.notes import shared


def test_notes_that_differ_only_in_their_files_name_are_said_once():
    notes = {
        "a.csv": ["a.csv, line 30: a total is left out."],
        "b.csv": ["b.csv, line 30: a total is left out.", "b.csv: no temperature."],
        "c.csv": [],
    }
    assert shared(notes) == {"Line 30: a total is left out.": ["a.csv", "b.csv"]}
