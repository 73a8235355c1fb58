"""calib's messages in the page's words: where one names a setting, the page names the field and links to it."""

from markupsafe import Markup, escape

from calib.messages.message import marked, parts_of, subject_of
from calib.messages.settings import Setting
from calib.web.settings import FIELDS

# Settings that stand on the screen of their message, and not among the fields of a fit.
_AT_HAND = {"life": "Life", "lambda": "λ", "omega": "Ω", "lab": "the missing names in the form"}


def field_at_fault(message: str) -> str | None:
    """The field that a refusal begins with."""
    subject = subject_of(message)
    return subject.name if subject and subject.name in FIELDS else None


def without_subject(message: str) -> str:
    """A refusal less the setting that it begins with, to stand beside what was typed."""
    rest = marked(message).partition(": ")[2] if subject_of(message) else ""
    return rest[:1].upper() + rest[1:] or marked(message)


def in_page_words(message: str, form: str = "") -> Markup:
    """``form`` is the address of the fields, if they are on another screen. All else in the message stays text."""
    return Markup().join(_field(part, form) if isinstance(part, Setting) else part for part in parts_of(message))


def _field(setting: Setting, form: str) -> Markup:
    if setting.name not in FIELDS:
        return escape(_AT_HAND.get(setting.name) or f"{setting.flag} on the command line")
    link = Markup('<a href="{}#{}">{}</a>').format(form, setting.name, FIELDS[setting.name].label)
    return link + Markup(": <kbd>{}</kbd>").format(setting.value) if setting.value else link
