import pytest

from calcs.sizing.identity import line_key, possible_keys


@pytest.mark.parametrize(
    "tags",
    [
        ['6"-P-1001-A1A', '8"-p-1001-a1a', '1-1/2"-P-1001-A1A', "¾”–P–1001–A1A", "6in-P-1001-A1A"],
        ["P-1001-DN150-A1A", "P-1001-DN80-A1A", "P-1001-50NB-A1A"],
        ['100-CW-2"-0042', '100-CW-1 1/2"-0042', "100-CW-3''-0042"],
        ['6"P1001', '10"P1001'],
    ],
)
def test_a_resized_line_keeps_its_key(tags):
    assert len(set(map(line_key, tags))) == 1


@pytest.mark.parametrize(
    "tags",
    [
        ['6"-P-1001-A1A', '6"-P-1002-A1A', '6"-P-1001-B1A', "P-1001-A1A"],
        ["10-P-1001", "20-P-1001"],
        ['10-6"-P-1', '20-6"-P-1'],
        ['6"-CW', '8"-CW'],
        ['100-P-1-1/2"', '100-P-2-1/2"'],
        ["A1-DN-101", "A1-DN-102", "A1-DN101", "A1-DN102"],
    ],
)
def test_different_lines_have_different_keys(tags):
    assert len(set(map(line_key, tags))) == len(tags)


def test_a_bare_number_is_the_size_only_where_the_line_has_that_size():
    assert line_key("150-P-1001", "DN150") == line_key("200-P-1001", "8")
    assert line_key("10-P-1001", "6") != line_key("20-P-1001", "6")
    assert line_key("A1-P-2", "2") != line_key("A1-P-3", "3")


def test_the_possible_keys_try_each_number_that_could_be_a_size():
    assert possible_keys("10-150-P-1001-A1") == {
        "10-150-p-1001-a1",
        '"-150-p-1001-a1',
        '10-"-p-1001-a1',
    }
    assert possible_keys('10-6"-P-1001') == {'10-"-p-1001'}
