import codecs

import pytest

from routeyard import InputError
from routeyard_core.formats.text import decode, parse_json, parse_toml
from routeyard_core.notes import collected_notes

TEXT = '{"name": "Bäckerei Müller"}\n'


@pytest.mark.parametrize(
    "data",
    [
        *(
            TEXT.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
    ],
)
def test_unicode_and_line_ends_need_no_guess(data):
    with collected_notes() as notes:
        assert decode(data, "file") == TEXT
    assert notes == []


@pytest.mark.parametrize(
    ("text", "encoding"), [(TEXT, "cp1252"), ("Склад на улице Ленина, магазин продуктов", "cp1251")]
)
def test_a_guessed_code_page_is_noted(text, encoding):
    with collected_notes() as notes:
        assert decode(text.encode(encoding), "file") == text
    assert encoding in notes[0]


def test_a_stated_code_page_is_used():
    assert decode("Łódź".encode("cp1250"), "file", "cp1250") == "Łódź"


@pytest.mark.parametrize(
    ("data", "encoding", "cause"),
    [
        (b"\x89PNG\0\0\0\rIHDR\0\0\0\0\0\0", None, "not a text file"),
        (TEXT.encode("utf-16")[:-1], None, "truncated"),
        (b"a", "klingon", "unknown"),
    ],
)
def test_undecodable_bytes(data, encoding, cause):
    with pytest.raises(InputError, match=cause):
        decode(data, "file", encoding)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "is empty"),
        ('{"a": [1,\n 2', "line 2, column 3: .*truncated"),
        ('{"a": "b', "truncated"),
        ('{"a": [1,]\n}', "remove the comma"),
        ("{'a': 1}", "double quotes"),
        ('{"a": 1 // one\n}', "no comments"),
        ('{"id": "C4", "a": 1, "a": 2}', '"C4": duplicate field "a"'),
        ("[" * 50 + "]" * 50, "nested"),
        ("[" * 100_000, "nested"),
        ("[" + "{}," * 5_000_000 + "0]", "more than 5,000,000 lists and objects"),
        ("[" + "9" * 5000 + "]", "digits"),
        ('["\\ud800"]', "surrogate"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_json(text, message):
    with pytest.raises(InputError, match=message):
        parse_json(text, "file")


def test_bad_toml_names_the_line():
    with pytest.raises(InputError, match=r"file, line 2, column \d+: not valid TOML"):
        parse_toml("a = 1\nb = yes\n", "file")
