"""What all settings share: strict keys, and errors in the user's terms."""

import difflib
from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from keras_str.errors import ConfigError


def _allow_exponent(value: Any) -> Any:
    is_exponent = isinstance(value, str) and value[:1].isdigit() and "e" in value.lower()
    return float(value) if is_exponent else value


Count = Annotated[int, Field(gt=0), BeforeValidator(_allow_exponent)]
Positive = Annotated[float, Field(gt=0)]
Weight = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]


def suggest(word: str, choices: Iterable[str]) -> str:
    """The nearest choice as a question, or all of them if none is near."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    if near := difflib.get_close_matches(word.lower(), by_lower_case, n=1):
        return f"did you mean {by_lower_case[near[0]]!r}?"
    return f"choose from: {', '.join(by_lower_case.values())}"


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _name_misspelt_keys(cls, values: Any) -> Any:
        for key in values if isinstance(values, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {key!r}; {suggest(str(key), cls.model_fields)}")
        return values

    @classmethod
    def parse(cls, values: Any, source: object) -> Self:
        """Validate `values`, or raise a `ConfigError` that names `source` and each wrong key."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            # A list whose only entry is wrong is also reported as too short.
            problems = [p for p in error.errors() if p["type"] != "too_short"] or error.errors()
            raise ConfigError("\n".join(f"{source}: {_describe(p)}" for p in problems)) from None


def _describe(problem: Any) -> str:
    where = ".".join(map(str, problem["loc"]))
    if problem["type"] == "value_error":
        what = str(problem["ctx"]["error"])
    elif problem["type"] == "missing":
        what = "is required"
    else:
        what = f"{problem['msg'][0].lower()}{problem['msg'][1:]}; received {problem['input']!r:.80}"
    return f"{where}: {what}" if where else what
