"""Commands and flags: names, aliases and defaults from the help, and kinds from what the parser takes."""
import re
from typing import Iterator

from program import Program
from promises import Promises

SAMPLE_VALUES = {"a whole number": "7", "a negative number": "-7", "a fraction": "0.5", "text": "word"}
PARSER_REFUSAL = re.compile(r"invalid (boolean )?value")
# A flag's line in the help: "   --format FORMAT, --of FORMAT   write FORMAT (default: by the extension)".
FLAG_LINE = re.compile(r"^   (?P<spellings>-\S+(?: \S+)*)  +(?P<usage>.*)$", re.MULTILINE)


def observe(program: Program) -> Promises:
    overview = program.output("hsiclean --help")
    promises = {"hsiclean": set(describe_flags(program, "hsiclean", overview))}
    for name in command_names(overview):
        promises["hsiclean"].add(f"has the command {name}")
        if name not in ("help", "h"):
            command = f"hsiclean {name}"
            promises[command] = set(describe_flags(program, command, program.output(f"{command} --help")))
    return promises


def command_names(overview: str) -> list[str]:
    section = overview.partition("\nCOMMANDS:\n")[2].partition("\nGLOBAL OPTIONS:")[0]
    spellings = re.findall(r"^ +(\S+(?:, \S+)*)  ", section, re.MULTILINE)
    return [name for names in spellings for name in names.split(", ")]


def describe_flags(program: Program, command: str, help_text: str) -> Iterator[str]:
    for line in FLAG_LINE.finditer(help_text.partition("OPTIONS:\n")[2]):
        spellings = line["spellings"]
        flag, *aliases = re.findall(r"(?:^|, )(-[\w-]+)", spellings)
        yield from (f"{flag} is also {alias}" for alias in aliases)
        yield from (f"{flag} defaults to {default}" for default in re.findall(r"\(default: (.*)\)$", line["usage"]))
        if f"[ {flag} " in spellings or "; may be repeated" in line["usage"]:
            yield f"{flag} may be repeated"
        if spellings.startswith(f"{flag} "):
            yield from (f"{flag} takes {kind}" for kind in kinds_taken(program, command, flag))
        else:
            yield f"{flag} is a switch"


def kinds_taken(program: Program, command: str, flag: str) -> Iterator[str]:
    for kind, value in SAMPLE_VALUES.items():
        # With no files, the command stops once the flag is parsed.
        complaint = program.run(f"{command} {flag}={value}").stderr
        if not PARSER_REFUSAL.search(complaint):
            yield kind
