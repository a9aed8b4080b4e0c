from docs.reference import write


def test_every_field_has_a_description():
    bare = [
        f"{title}.{name}"
        for model, title in write.models().items()
        for name in model.model_fields
        if not write.description(model, name)
    ]
    assert not bare


def test_the_reference_is_current():
    for name, page in write.pages().items():
        assert (write.FOLDER / name).read_text("utf-8") == page, "Run `make reference`."
