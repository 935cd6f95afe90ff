"""Writes ``reference.md`` from the public docstrings of the ferrospin that Python imports."""

import inspect
import re
import textwrap
from pathlib import Path

import ferrospin as fs

PAGE = Path(__file__).with_name("reference.md")
PREFACE = """\
# Reference

Every public name, after `import ferrospin as fs` and `import numpy as np`.
`python docs/build_reference.py` writes this page from the docstrings.
"""
SECTIONS = {
    "Graphs": "Graph lattice complete long_range read_graph",
    "Models": "Ising Potts RandomCluster",
    "Sampling": "sample Sampler Samples load Chain even_subgraphs",
    "Estimates": "estimate probabilities marginals correlations log_partition Estimate",
    "Scans": "temperature_scan Scan crossing",
    "Fitting": "fit Fit",
    "Reliability": "reliability unreliability importance likely_cuts served",
    "The paper's parts": "sparsify edge_strengths mixing_steps coupling_time DynamicConnectivity",
    "Pictures": " ".join(f"plot.{name}" for name in fs.plot.__all__),
    "Other programs": "dimod.FerrospinSampler native get_include",
    "Errors": "GraphFormatError NotFerromagneticError NotCoalescedError",
}
LISTS = ("Parameters", "Attributes", "Returns", "Yields", "Raises", "Warns", "See Also")


def own_members(cls):
    """What a class defines, or inherits from within the package."""
    members = {}
    for base in cls.__mro__:
        if base.__module__.partition(".")[0] == "ferrospin":
            for name in vars(base):
                members.setdefault(name, getattr(cls, name, None))
    return members


def entries(name):
    """A public name with its object, and then those of its documented methods and properties."""
    thing = fs
    for part in name.split("."):
        thing = getattr(thing, part)
    yield name, thing
    for member_name, member in own_members(thing).items() if inspect.isclass(thing) else ():
        is_code = inspect.isroutine(member) or isinstance(member, property)
        if is_code and member.__doc__ and not member_name.startswith("_"):
            yield f"{name}.{member_name}", member


def all_entries():
    return [entry for names in SECTIONS.values() for name in names.split() for entry in entries(name)]


def arguments(thing):
    """The signature without annotations, whose text varies with the version of Python. None if no call."""
    function = own_members(thing).get("__init__") if inspect.isclass(thing) else thing
    if not callable(function):
        return None
    shown = [
        parameter.replace(annotation=parameter.empty)
        for name, parameter in inspect.signature(function).parameters.items()
        if name != "self" and not name.startswith("_")
    ]
    return str(inspect.Signature(shown))


def prose(text):
    """Markdown for running text. Outside code, what Markdown would take for markup is escaped."""
    paragraphs = []
    for paragraph in re.split(r"\n\n+", text.strip("\n")):
        if paragraph.startswith("    "):
            paragraphs.append(f"```text\n{textwrap.dedent(paragraph)}\n```")
            continue
        pieces = re.split(r"``(.+?)``", re.sub(r" ::$|(?<=:):$", "", paragraph), flags=re.DOTALL)
        pieces[::2] = [re.sub(r"([*<|\\])", r"\\\1", piece) for piece in pieces[::2]]
        paragraphs.append("`".join(pieces))
    return "\n\n".join(paragraphs)


def bullets(text):
    lines = []
    for item in re.split(r"\n(?=\S)", text.strip("\n")):
        head, *description = item.split("\n")
        name, _, kind = head.partition(" : ")
        line = f"- `{name}`" + (f" ({prose(kind)})" if kind else "")
        lines.append(f"{line}: {prose(' '.join(' '.join(description).split()))}" if description else line)
    return "\n".join(lines)


def markdown(docstring):
    summary, *rest = re.split(r"^(\w[\w ]*)\n-{4,}\n", inspect.cleandoc(docstring), flags=re.MULTILINE)
    parts = [prose(summary)]
    for title, body in zip(rest[::2], rest[1::2], strict=True):
        if title == "Examples":
            parts.append(f"```pycon\n{body.strip()}\n```")
        else:
            parts += [f"**{title}**", bullets(body) if title in LISTS else prose(body)]
    return parts


def page():
    contents, parts = ["| topic | names |", "|---|---|"], []
    for title, names in SECTIONS.items():
        anchor = title.lower().replace("'", "").replace(" ", "-")
        contents.append(f"| [{title}](#{anchor}) | `{names.replace(' ', '`, `')}` |")
        parts.append(f"## {title}")
        for top in names.split():
            for name, thing in entries(top):
                parts.append(f"### `fs.{name}`" if name == top else f"#### `{name}`")
                if (call := arguments(thing)) is not None:
                    line = textwrap.fill(name.rpartition(".")[2] + call, 100, subsequent_indent="    ")
                    parts.append(f"```text\n{line}\n```")
                parts += markdown(thing.__doc__)
    return "\n\n".join([PREFACE.strip(), "\n".join(contents), *parts]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
