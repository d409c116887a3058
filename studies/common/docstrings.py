"""Read what a class or a function says of itself."""

import functools
import inspect
import re

# A sentence ends at a full stop before a capital, unless that stop belongs to an initial or an abbreviation.
_END_OF_SENTENCE = re.compile(r"(?<=[.!?])(?<!\b[A-Z]\.)(?<!\bal\.)(?<!\bvs\.)(?<!\b[ei]\.[ge]\.)\s+(?=[A-Z`])")


def code_of(value: object) -> object:
    """Return the function or the class behind a value."""
    if isinstance(value, functools.partial):
        return code_of(value.func)
    return value if inspect.isroutine(value) or inspect.isclass(value) else type(value)


def first_sentence(value: object) -> str:
    """Return the first sentence of the docstring of a function, or of an object's class, or nothing if it has none."""
    code = code_of(value)
    text = code.__doc__ if isinstance(code.__doc__, str) else ""
    if text.startswith(f"{getattr(code, '__name__', '')}("):  # a dataclass without a docstring gets its signature
        return ""
    paragraph = " ".join(inspect.cleandoc(text).partition("\n\n")[0].split())
    sentence = _END_OF_SENTENCE.split(paragraph, maxsplit=1)[0]
    if sentence and not sentence.endswith((".", "!", "?")):
        sentence += "."
    return sentence
