"""Rows of a stream table that are no simulator's (model-labelled), and its limit of blocks."""

import pytest

from calcs.errors import InputError
from pipesizer.exchange.streams.blocks import MOST_BLOCKS
from pipesizer.exchange.streams.mapping import BalanceMapping
from pipesizer.exchange.streams.read import read_balance

TABLE = "Stream No,,1,2\nTemperature,C,25,30\nMass flow,t/h,42,10\n"


def read(text, **mapping):
    return read_balance(text.encode(), BalanceMapping(**mapping))


def test_a_larger_flow_that_is_not_used_is_asked_about():
    table = TABLE + "Surge flow,t/h,160,130"
    (question,) = read(table).questions
    taken, ignored = (read(table, **answer.mapping) for answer in question.alternatives)
    assert taken.streams[0].fields["max_flow"] == "160 t/h"
    assert (taken.questions, ignored.questions, question.blocking) == ([], [], False)


def test_a_deleted_stream_is_left_out_and_named():
    found = read(TABLE + "Status,,,DELETED")
    assert [stream.tag for stream in found.streams] == ["1"]
    assert "Stream 2 is left out" in found.notices[0]


def test_a_density_of_a_standard_volume_is_not_the_streams():
    found = read(TABLE + "Normal density,kg/Nm3,0.8,0.8")
    assert ("density" in found.streams[0].fields, found.questions) == (False, [])


def test_a_slurrys_flow_is_the_whole_and_not_its_solids():
    found = read("Stream No,Solids (t/h),Water (t/h),Slurry (t/h)\n1,100,50,150\n2,0,80,80")
    assert [stream.fields["flow"] for stream in found.streams] == ["150 t/h", "80 t/h"]
    assert float(found.streams[0].fields["solids_by_mass"]) == pytest.approx(2 / 3)


def test_too_many_blocks_are_refused():
    block = "Stream No,,S{}\nTemperature,C,25\nMass flow,t/h,42\n"
    with pytest.raises(InputError, match="2,000 blocks"):
        read("".join(map(block.format, range(MOST_BLOCKS + 1))))


def test_a_column_that_is_passed_over_is_named_by_its_letter():
    table = "Stream No,,1,2,Total\nTemperature,C,25,30,\nMass flow,t/h,42,10,52\n"
    assert read(table).skipped == ["Column E: Total"]
