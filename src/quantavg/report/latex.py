"""Text for LaTeX, and the PDF."""

import re
import shutil
import subprocess
import tempfile
import unicodedata
from pathlib import Path

from quantavg.errors import QuantavgError
from quantavg.files import write

PACKAGES = ("amssymb", "booktabs", "color", "geometry", "graphicx", "hyperref", "lmodern", "longtable", "mathptmx")
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi - pi rho - sigma tau"
_SIGNS = {
    "²": "^2", "≈": r"\approx", "≠": r"\neq", "×": r"\times", "±": r"\pm", "√": r"\surd", "‖": r"\|", "−": "-",
    "✓": r"\checkmark", "Δ": r"\Delta", "≤": r"\leq", "≥": r"\geq", "φ": r"\phi", "χ": r"\chi", "<": "<",
    ">": ">", "|": "|",
    **{chr(0x3B1 + i): f"\\{name}" for i, name in enumerate(_GREEK.split()) if name != "-"},
}  # fmt: skip
_ESCAPES = {
    **{sign: f"\\{sign}" for sign in "&%$#{}"},
    **{sign: f"${command}$" for sign, command in _SIGNS.items()},
    "_": r"\_\allowbreak{}", "/": r"/\allowbreak{}", "\\": r"\textbackslash{}", "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}", "[": "{[}", "]": "{]}", "*": "{*}", "`": "'", "–": "--", "—": "---", "’": "'",
    "“": "``", "”": "''", "-": "-{}", "†": r"\dag{}", "€": r"\texteuro{}", "£": r"\pounds{}", "ß": r"\ss{}", '"': "''",
}  # fmt: skip


def escape(text: object) -> str:
    """Any text as inert LaTeX. A character that pdfLaTeX's fonts lack appears as its code point."""

    def one(character: str) -> str:
        if character in _ESCAPES:
            return _ESCAPES[character]
        if character.isspace():
            return " "
        accented = ord(character) < 0x17F and unicodedata.normalize("NFD", character)[0].isascii()
        accented |= character in "æÆøØłŁœŒðÐþÞ"
        return character if character.isprintable() and accented else f"(U+{ord(character):04X})"

    return re.sub(r"(?<=[a-z]\.)(?=[A-Z][a-z])", r"\\allowbreak{}", "".join(map(one, str(text))))  # in a class's path


def tex_engine() -> str | None:
    """A TeX program, if one is installed together with the packages that the report uses."""
    engine = next(filter(None, map(shutil.which, ("pdflatex", "lualatex", "xelatex"))), None)
    if engine and (finder := shutil.which("kpsewhich")):
        found = subprocess.run([finder, *(f"{name}.sty" for name in PACKAGES), "ptmr8t.tfm"], capture_output=True)
        return None if found.returncode else engine
    return engine


def build_pdf(source: Path) -> None:
    """Compile until the contents and the long tables have settled."""
    with tempfile.TemporaryDirectory() as scratch:
        options = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", f"-output-directory={scratch}"]
        for attempt in range(4):
            run = subprocess.run([str(tex_engine()), *options, source.name], cwd=source.parent, capture_output=True)
            output = run.stdout.decode(errors="replace")
            if run.returncode:
                cause = next(iter(re.findall(r"^! (.*)", output, re.MULTILINE)), "see its output")
                raise QuantavgError(
                    f"TeX could not compile {source}: {cause} The HTML report is complete. Check the TeX installation."
                )
            if attempt and "Rerun" not in output:
                break
        write(source.with_suffix(".pdf"), (Path(scratch) / f"{source.stem}.pdf").read_bytes())
