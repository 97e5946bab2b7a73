"""What help() prints."""

import inspect
import pydoc
import re
import typing

import diskconn
import pytest


def public_calls():
    for name in diskconn.__all__:
        value = getattr(diskconn, name)
        if inspect.isfunction(value):
            yield value
        elif inspect.isclass(value):
            functions = dict(inspect.getmembers(value, inspect.isfunction))
            yield from (
                call for key, call in functions.items() if key == "__init__" or not key.startswith("_")
            )


@pytest.mark.parametrize("name", diskconn.__all__)
def test_no_private_type_is_shown(name):
    text = pydoc.render_doc(getattr(diskconn, name), renderer=pydoc.plaintext)
    assert not re.findall(r"numpy\._\S*|_Supports\w+|_NestedSequence|numpy\.ndarray\[\S*", text)


def test_a_signature_reads_as_its_source():
    text = pydoc.render_doc(diskconn.Index.insert, renderer=pydoc.plaintext)
    assert "insert(self,xy:PointsLike,r:ArrayLike,*,ids:IdsLike|None=None," in re.sub(r"[\s']", "", text)


def test_every_annotation_is_short_and_still_resolves():
    calls = list(public_calls())
    assert diskconn.cluster in calls and diskconn.Index.put_frame in calls
    for call in calls:
        if call.__code__.co_filename.endswith(".py"):
            typing.get_type_hints(call)
        for parameter in inspect.signature(call).parameters.values():
            assert len(str(parameter)) < 80, call
