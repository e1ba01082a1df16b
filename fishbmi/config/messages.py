"""Turning a failed validation into one message that names the key and the fix."""

from pydantic import ValidationError

from fishbmi_adapters.errors import InputError

_NEEDS = {
    "model_type": "keys and values, as in {key: value}",
    "dict_type": "keys and values, as in {key: value}",
    "list_type": "a list, as in [1, 2]",
    "tuple_type": "a list, as in [1, 2]",
    "float_type": "a number",
    "float_parsing": "a number, with a decimal point and no unit",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "string_type": "text",
}


def explain(failure: ValidationError) -> InputError:
    """Return the first fault of a failed validation."""
    error = failure.errors(include_url=False)[0]
    kind, context, location = error["type"], error.get("ctx", {}), list(error["loc"])
    found = repr(error["input"])
    found = (
        "nothing" if error["input"] is None else found if len(found) < 60 else f"{found[:57]}..."
    )
    if kind == "at_key":
        location.append(context["key"])
        message = context["message"]
    elif kind == "value_error":
        message = str(context["error"])
    elif kind == "missing":
        message = "is missing. Add it."
    elif kind in _NEEDS:
        message = f"needs {_NEEDS[kind]}, but has {found}."
    else:
        rule = error["msg"].split(" should ", 1)[-1].replace(" after validation", "")
        message = f"must {rule}." if ", not " in rule else f"must {rule}, not {found}."
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in location)
    return InputError(f"{key[1:]}: {message}" if key else message)
