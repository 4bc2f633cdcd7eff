import pytest

from analysis.components import registry
from analysis.errors import InputError

COMPONENTS = [
    each for kind in ("extractor", "reducer", "classifier") for each in registry.components(kind)
]


@pytest.mark.parametrize("component", COMPONENTS, ids=lambda each: each.name)
def test_every_parameter_can_be_shown_as_a_form_field(component):
    for name, field in component.schema.model_json_schema()["properties"].items():
        assert component.schema.model_fields[name].title
        assert {"default", "description"} <= set(field)
        for option in field.get("anyOf", [field]):
            if option["type"] in {"integer", "number"}:
                assert {"minimum", "exclusiveMinimum", "enum"} & set(option)
            else:
                assert option["type"] in {"boolean", "null"} or "enum" in option


def test_an_unknown_component_is_refused_with_the_choices():
    with pytest.raises(InputError, match=r"no classifier “band-power”. Choose from: .*lda"):
        registry.component("classifier", "band-power")


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("tapir", "hann", "no parameter “tapir”. It has: bands, width, taper"),
        ("sampling_rate", 1, "no parameter “sampling_rate”"),
        ("bands", 0, "Give at least 1."),
        ("bands", 1.5, "a whole number"),
        ("width", float("nan"), "finite"),
        ("taper", "square", "'hann'"),
    ],
)
def test_a_bad_parameter_is_refused_at_its_field(name, value, cause):
    with pytest.raises(InputError, match=cause) as caught:
        registry.component("extractor", "band-power").complete({name: value})
    assert caught.value.field == name


def test_a_component_gets_the_context_that_it_asks_for():
    component = registry.component("extractor", "band-power")
    built = component.build({"bands": "3"}, sampling_rate=200, random_state=1)
    assert (built.sampling_rate, built.bands, built.width) == (200, 3, 4)


def test_a_name_cannot_be_registered_twice():
    with pytest.raises(ValueError, match="already is a classifier named lda"):
        registry.register("classifier", "lda", "Again", "Again.")(object)
