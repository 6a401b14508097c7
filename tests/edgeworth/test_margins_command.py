import json

import pytest
from django.core.management import CommandError, call_command

import detection


@pytest.fixture
def labelled(tmp_path):
    def write(labels=None, margins=True):
        drawn = detection.simulate(60)
        windows = {
            f"s{i}_2020-01-01_90": {
                "price": (margin + 120).tolist(),
                "human_labels": labels or [int(drawn.cycling[i])],
                **({"detrended_price": margin.tolist()} if margins else {}),
            }
            for i, margin in enumerate(drawn.margin)
        }
        (tmp_path / "windows.json").write_text(json.dumps(windows))
        return tmp_path / "windows.json"

    return write


def test_the_model_labelled_file(real_data, capsys):
    path = real_data / "labelled/nsw_model_labelled.json"
    call_command("margins", path, "--json", "--methods", "mbpi,cs_roots")
    printed = capsys.readouterr()
    found = json.loads(printed.out)
    assert list(found) == ["manual", "mbpi", "cs_roots"]
    assert [found["manual"][key] for key in ("difference", "t", "df")] == pytest.approx(
        [12.3818 - 10.9085, 3.19362, 1141.44], rel=1e-4
    )
    assert "a lower one according to cs_roots" in printed.err


def test_one_class_shows_dashes(labelled, capsys):
    call_command("margins", labelled(labels=[1]))
    [row] = [line for line in capsys.readouterr().out.splitlines() if line.startswith("manual")]
    assert row.split()[4:] == ["0", *"––––––"]


def test_a_saved_table_of_retail_prices_says_so(labelled, tmp_path):
    call_command("margins", labelled(margins=False), "--methods", "nmc", "-o", tmp_path / "t.tex")
    latex = (tmp_path / "t.tex").read_text()
    assert "Mean retail price by cycle status" in latex
    assert "not margins" in latex


def test_an_unknown_ending_is_refused(labelled, tmp_path):
    with pytest.raises(CommandError, match=r"\.csv or \.tex"):
        call_command("margins", labelled(), "-o", tmp_path / "t.doc")
