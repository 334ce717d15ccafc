import hashlib
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipesizer.audit.canonical import canonical, canonical_object, digest
from pipesizer.audit.differences import before_and_after

values = st.recursive(
    st.none() | st.booleans() | st.floats(allow_nan=False, allow_infinity=False) | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=8,
)


def test_the_text_is_pinned():
    """A library upgrade that wrote numbers another way would make every record look stale."""
    text = canonical({"b": [1e22, -0.0, 1e-7, 4.6e-5, 0.1, 3.0, 7], "a": "é\n"})
    assert text == '{"a":"é\\n","b":[1e+22,-0.0,1e-7,0.000046,0.1,3.0,7]}'
    assert digest(text) == hashlib.sha256(text.encode("utf-8")).hexdigest()


@pytest.mark.parametrize("number", [float("nan"), float("inf")])
@pytest.mark.parametrize("beside", [{}, {"a": None}, {"null": None, "b": ["null", None]}])
def test_a_number_that_is_not_finite_is_refused(number, beside):
    for members in ({"value": number}, {"deep": [{"value": number}]}):
        with pytest.raises(ValueError, match="finite"):
            canonical(beside | members)


@pytest.mark.slow
@given(values, values)
def test_text_reads_back_and_parts_join_to_the_same_text(one, other):
    assert json.loads(canonical(one)) == one
    assert canonical_object({"z": one}, a=canonical(other)) == canonical({"z": one, "a": other})


def test_only_what_changed_is_listed():
    old = {"links": [{"id": "A", "length": 1}, {"id": "B", "length": 2}], "name": "x"}
    new = {"links": [{"id": "B", "length": 3}, {"id": "A", "length": 1}], "name": "x"}
    assert before_and_after(old, new) == ({"links.B.length": 2}, {"links.B.length": 3})
