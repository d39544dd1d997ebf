"""`ratecheck assignment`: copy an assignment, and make what students and Gradescope need."""

import argparse
from pathlib import Path

from ratecheck.basics.errors import InputError
from ratecheck.commands import Subparsers

_ASSIGNMENT = "a TOML file, its folder, or gradient-methods"


def register(subparsers: Subparsers) -> argparse.ArgumentParser:
    parser = subparsers.add_parser(
        "assignment", help="copy an assignment; write its handout or Gradescope zip"
    )
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)

    new = actions.add_parser("new", help="write an editable copy, with a starter file and a handout")
    new.add_argument("folder", metavar="DIR", type=Path, help="where to write it")
    new.add_argument("--from", dest="assignment", default="gradient-methods", help=_ASSIGNMENT)
    new.set_defaults(action=_new)

    handout = actions.add_parser("handout", help="write the students' files again, after an edit")
    handout.add_argument("assignment", metavar="ASSIGNMENT", help=_ASSIGNMENT)
    handout.add_argument("--out", metavar="DIR", type=Path, required=True, help="where to write them")
    handout.add_argument("--force", action="store_true", help="replace files that are there")
    handout.set_defaults(action=_handout)

    gradescope = actions.add_parser("gradescope", help="build the autograder zip for Gradescope")
    gradescope.add_argument("assignment", metavar="ASSIGNMENT", help=_ASSIGNMENT)
    gradescope.add_argument(
        "--out", metavar="ZIP", type=Path, default=Path("autograder.zip"), help="default: %(default)s"
    )
    gradescope.add_argument(
        "--requirements", metavar="TXT", type=Path, help="more packages for students to import"
    )
    gradescope.set_defaults(action=_gradescope)
    return parser


def run(arguments: argparse.Namespace) -> int:
    arguments.action(arguments)
    return 0


def _new(arguments: argparse.Namespace) -> None:
    from ratecheck.grading.assignments import handout, reading

    assignment, folder = reading.load(arguments.assignment), arguments.folder
    files = {folder / reading.FILE_NAME: handout.with_fresh_seed(assignment.text)}
    files |= {folder / "handout" / name: text for name, text in handout.student_files(assignment).items()}
    _write_all(files, if_there="Choose another folder.")
    print(
        f"Give students {folder / 'handout'}. Keep {folder / reading.FILE_NAME} private: it holds the seed."
    )


def _handout(arguments: argparse.Namespace) -> None:
    from ratecheck.grading.assignments import handout, reading

    assignment, copy = reading.load(arguments.assignment), arguments.out / reading.FILE_NAME
    if copy.resolve() == reading.locate(arguments.assignment).resolve():
        raise InputError(
            f"{copy}: the students' copy would replace the assignment itself. Choose another --out."
        )
    files = {arguments.out / name: text for name, text in handout.student_files(assignment).items()}
    _write_all(files, if_there=None if arguments.force else "Add --force to replace it.")


def _gradescope(arguments: argparse.Namespace) -> None:
    from ratecheck.basics.files import read_text, write_atomically
    from ratecheck.grading.assignments.reading import load
    from ratecheck.grading.gradescope.bundle import build_bundle

    if arguments.out.suffix.lower() != ".zip":
        raise InputError(f"{arguments.out}: --out must name a .zip file.")
    requirements = read_text(arguments.requirements) if arguments.requirements else ""
    write_atomically(arguments.out, build_bundle(load(arguments.assignment), requirements))
    print(f"Wrote {arguments.out}. Upload it under 'Configure Autograder'.")


def _write_all(files: dict[Path, str], *, if_there: str | None) -> None:
    from ratecheck.basics.files import write_atomically

    for path in files:
        if if_there and path.exists():
            raise InputError(f"{path}: is already there, and nothing was written. {if_there}")
    for path, text in files.items():
        write_atomically(path, text)
        print(f"Wrote {path}")
