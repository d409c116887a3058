"""What can be read from R code without running it: its code without comments, and the files and packages it names."""

import re

# Text and comments are found in one pass, since a text may hold # and a comment may hold a quotation mark.
_TOKEN = re.compile(
    r"""
      (?P<raw>(?<![\w.])[rR](?P<quote>["'])(?P<dashes>-*)
          (?:\(.*?\)(?P=dashes)(?P=quote)|\[.*?\](?P=dashes)(?P=quote)|\{.*?\}(?P=dashes)(?P=quote)))
    | (?P<text>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')
    | (?P<name>`(?:[^`\\]|\\.)*`|%[^%\n]*%)
    | (?P<comment>\#[^\n]*)
    """,
    re.VERBOSE | re.DOTALL,
)
_SOURCED = re.compile(r"""\b(?:sys\.)?source\(\s*(?:file\s*=\s*)?["']([^"'\n]+)["']""")
_PACKAGE = re.compile(r"""\b(?:library|require|requireNamespace)\(\s*["']?([\w.]+)|(?<![\w.])([\w.]+)::""")
# It stands for a line break inside a text while blank lines are removed. R code cannot hold this character.
_KEPT_BREAK = "\0"


def without_comments(code: str) -> str:
    """Remove the comments, the blank lines and the spaces at the ends of lines, but nothing inside a text."""

    def replacement(token: re.Match[str]) -> str:
        if token["comment"]:
            return ""
        return token[0].replace("\n", _KEPT_BREAK)

    lines = [line.rstrip() for line in _TOKEN.sub(replacement, code).split("\n")]
    return "".join(f"{line}\n" for line in lines if line).replace(_KEPT_BREAK, "\n")


def texts_in(code: str) -> list[str]:
    """List the quoted texts, any of which may be the name of a file."""
    return [token["text"][1:-1] for token in _TOKEN.finditer(code) if token["text"]]


def sourced_names(code: str) -> list[str]:
    """List the files that are named in calls of `source`, also inside functions."""
    return _SOURCED.findall(without_comments(code))


def package_names(code: str) -> set[str]:
    """Collect the packages that the code attaches, or uses through `::`."""
    return {attached or prefix for attached, prefix in _PACKAGE.findall(without_comments(code))}
