"""MyST's roles and directives as Markdown that any Jupyter can show."""

import base64
import mimetypes
import re
from dataclasses import dataclass
from string import ascii_uppercase

import yaml
from citations import Citations
from outline import Chapter
from quiz import parse_quiz

ROLE = re.compile(r"\{([\w:]+)\}`([^`]+)`")
DIRECTIVE = re.compile(
    r"^(?P<fence>`{3,}|:{3,})\{(?P<name>[\w-]+)\} *(?P<title>[^\n]*)\n"
    r"(?P<options>---\n.*?^---\n|(?::(?!::)[^\n]*\n)*)(?P<body>.*?)^(?P=fence)$",
    re.MULTILINE | re.DOTALL,
)
LINK_TO_PAGE = re.compile(r"\[([^\[\]]*)\]\(([\w/.-]+)\.md(?:#[\w-]*)?\)")
TARGET = re.compile(r"^\(\S+\)=\n", re.MULTILINE)
FORMULA = re.compile(r"\$\$.+?\$\$|(?<!\\)\$[^$`]+\$", re.DOTALL)


@dataclass(frozen=True)
class Directive:
    name: str
    title: str
    options: dict[str, str]
    body: str

    @classmethod
    def of(cls, match: re.Match[str]) -> "Directive":
        options = match["options"]
        if options.startswith("---"):
            items = yaml.load(options.removesuffix("---\n"), Loader=yaml.BaseLoader) or {}
        else:
            # These are not YAML, which would refuse a colon in an alt text.
            items = dict(re.findall(r"^:([\w-]+): *(.*)", options, re.MULTILINE))
        return cls(match["name"], match["title"].strip(), items, match["body"])


class PlainMarkdown:
    """Converts the prose of one chapter, among the `chapters` of its book."""

    def __init__(self, chapter: Chapter, chapters: dict[str, Chapter]) -> None:
        self.root = chapter.root
        self.folder = chapter.source.parent
        self.notebooks = {other.source.resolve(): other.notebook for other in chapters.values()}
        self.citations = Citations(self.root / "book" / "references.bib")
        self.images: dict[str, dict[str, str]] = {}

    def convert(self, myst: str) -> str:
        text = DIRECTIVE.sub(lambda match: self.directive(Directive.of(match)), myst)
        if stray := re.search(r"(?:```|:::)(\{[\w-]+\})", text):
            raise ValueError(f"student notebooks cannot show {stray[1]} indented or left open")
        text = LINK_TO_PAGE.sub(lambda match: self.link(match[1], match[2]), text)
        text = ROLE.sub(lambda match: self.role(match[1], match[2]), text)
        return TARGET.sub("", text).strip()

    def attachments(self, markdown: str) -> dict[str, dict[str, str]]:
        """The images that this converted text shows, in the form that a cell stores."""
        return {name: data for name, data in self.images.items() if f":{name})" in markdown}

    def directive(self, directive: Directive) -> str:
        name, title = directive.name, directive.title
        if name == "quiz":
            return self.quiz(directive)
        body = self.convert(directive.body)
        if name == "figure":
            image = self.image(title, directive.options.get("alt", ""))
            return f"{image}\n\n**Figure.** {body}" if body else image
        if name == "dropdown":
            return dropdown(self.convert(title), body)
        if name == "admonition":
            return quoted(f"**{title}**\n\n{body}")
        if name in ("note", "tip", "warning"):
            return quoted(f"**{name.capitalize()}**\n\n" + f"{title}\n{body}".strip())
        raise ValueError(f"student notebooks cannot show the directive {{{name}}}")

    def quiz(self, directive: Directive) -> str:
        question, options = parse_quiz(directive.title, directive.body)
        parts = [f"**Question.** {question}"]
        for letter, option in zip(ascii_uppercase, options, strict=False):
            parts.append(f"**{letter}.** {option.text}")
        for letter, option in zip(ascii_uppercase, options, strict=False):
            parts.append(folded(f"If you choose {letter}", self.convert(option.feedback)))
        return "\n\n".join(parts)

    def image(self, path: str, alt: str) -> str:
        file = self.folder / path
        if not file.is_file():
            raise ValueError(f"there is no image {path}")
        kind = mimetypes.guess_type(file)[0] or "image/png"
        self.images[file.name] = {kind: base64.b64encode(file.read_bytes()).decode("ascii")}
        alt = re.sub(r"[\[\]$]", "", " ".join(alt.split()))
        return f"![{alt}](attachment:{file.name})"

    def role(self, name: str, content: str) -> str:
        explicit = re.fullmatch(r"(.+?)\s*<(.+)>", content, re.DOTALL)
        label, target = explicit.groups() if explicit else ("", content)
        if name in ("term", "define"):
            return f"**{label or target}**"
        if name == "doc":
            return self.link(label, target)
        if name in ("cite:t", "cite:p"):
            return self.citations.cite(target, in_brackets=name == "cite:p")
        raise ValueError(f"student notebooks cannot show the role {{{name}}}")

    def link(self, label: str, target: str) -> str:
        """Only chapters become notebooks, so only they can be linked to."""
        start = self.root if target.startswith("/") else self.folder
        page = (start / f"{target.lstrip('/')}.md").resolve()
        title = re.search(r"^# (.+)", page.read_text("utf-8"), re.M) if page.exists() else None
        label = label or (title[1] if title else target)
        if page in self.notebooks:
            return f"[{label}]({self.notebooks[page]})"
        return f"{label} (in the book)"


def dropdown(title: str, body: str) -> str:
    # The title stays outside, since jupyterlab-myst typesets no mathematics in a summary.
    return f"**{title}**\n\n{folded('Read more', body)}"


def folded(prompt: str, body: str) -> str:
    # jupyterlab-myst takes away the triangle, so the summary has to look like a link.
    summary = f'<summary style="cursor: pointer"><u>{prompt} (click to open)</u></summary>'
    return f"<details>{summary}\n\n{body}\n\n</details>"


def unnumbered(markdown: str) -> str:
    """Stop jupyterlab-myst from giving every formula a number, beside the chapter's own tags."""

    def starred(match: re.Match[str]) -> str:
        formula = match[1]
        if re.search(r"\\begin\{(equation|align|gather|multline)\*?\}", formula):
            return match[0]
        return rf"$$\begin{{equation*}}{formula}\end{{equation*}}$$"

    return re.sub(r"\$\$(.+?)\$\$", starred, markdown, flags=re.DOTALL)


def quoted(text: str) -> str:
    # Jupyter would read the ">" of a formula's second line as mathematics.
    text = FORMULA.sub(lambda formula: " ".join(formula[0].split()), text)
    return "\n".join(f"> {line}".rstrip() for line in text.splitlines())
