"""`serovax optimise`."""

from pathlib import Path

from serovax.cli.common import Json, Out, Study, progress, show


def command(study: Study, out: Out = None, as_json: Json = False) -> None:
    """Find the cheapest programme that eliminates, or the least burden within a budget.

    The study's [optimise] section says what may change. Results go to STUDY-optimised by default.
    """
    from serovax.report.save import check_folder
    from serovax.study.optimise.run import optimise

    folder = out or Path(f"{Path(study).stem}-optimised")
    check_folder(folder, ["shortlist", "frontier", "tried"])
    with progress() as tell:
        result = optimise(study, tell)
    show(result, as_json, folder)
