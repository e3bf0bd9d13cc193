import ast
import re
from collections import defaultdict
from pathlib import Path
from string import Formatter

from babel.messages.pofile import read_po

from irrigation.language import Message, counted
from irrigation.language.message import catalogue

ROOT = Path(__file__).parents[2]
TEMPLATE_ARGUMENTS = {"Message": 1, "_": 1, "counted": 2}


def templates():
    for path in [*(ROOT / "irrigation").rglob("*.py"), *(ROOT / "pages").rglob("*.py")]:
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(call, ast.Call) and isinstance(call.func, ast.Name):
                for argument in call.args[: TEMPLATE_ARGUMENTS.get(call.func.id, 0)]:
                    if isinstance(argument, ast.Constant):
                        yield str(path.relative_to(ROOT)), argument.value


def names(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def test_every_sentence_has_a_spanish_translation():
    assert [found for found in templates() if found[1] not in catalogue("es")] == []


def test_no_translation_is_left_over():
    assert set(catalogue("es")) - {template for _, template in templates()} == set()


def test_translations_keep_their_placeholders():
    assert [english for english, spanish in catalogue("es").items() if names(english) != names(spanish)] == []


def test_numbers_follow_the_language_and_ids_do_not():
    message = Message("{id}: {flow:,.1f}", id="1.5", flow=12345.67)
    assert (str(message), message.render("es")) == ("1.5: 12,345.7", "1.5: 12.345,7")


def test_braces_in_a_value_stay_text():
    assert str(Message("{id}", id="{oops}")) == "{oops}"


def test_one_takes_the_singular():
    assert [str(counted("{n} pipe", "{n} pipes", n)) for n in (1, 2)] == ["1 pipe", "2 pipes"]


def test_a_sentence_has_one_translation_whichever_file_holds_it():
    found = defaultdict(set)
    for path in (ROOT / "irrigation" / "language" / "es").glob("*.po"):
        with path.open(encoding="utf-8") as file:
            for entry in (entry for entry in read_po(file) if entry.id):
                found[entry.id].add(entry.string)
    assert {english: spanish for english, spanish in found.items() if len(spanish) > 1} == {}


def test_the_spanish_keeps_to_the_glossary_and_to_usted():
    """Each of these has another word in docs/glossary.md."""
    strays = re.compile(r"\b(petici[oó]n(es)?|franjas?|topes?|ficheros?|operarios?|rol|t[uú]|tus|puedes)\b", re.I)
    assert [spanish for spanish in catalogue("es").values() if strays.search(spanish)] == []
