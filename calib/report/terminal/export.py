"""Every export beside the forecast, as text."""

from textwrap import fill

from calib.design.solvers.target import TOLERANCE
from calib.design.solvers.terms import Terms
from calib.messages.message import as_flags
from calib.report import formatting, remarks


def export_text(terms: Terms) -> str:
    target = terms.target
    notes = [
        f"An error is a share of the forecast's loss, {remarks.span(target)}, at constant strain.",
        "programs.html says what to type into MIDAS, SAP2000 and SOFiSTiK. They and Abaqus have not been run.",
        *(
            f"Warning: {name} cannot bend as the forecast does, and misses it by up to "
            f"{remarks.error_text(found.agreement.error)}."
            for name, found in (("OOFEM's record", terms.oofem), ("The creep card", terms.creep))
            if not isinstance(found, str) and found.agreement.error > TOLERANCE
        ),
        *remarks.warnings(target),
    ]
    above, below = (
        "\n".join(fill(as_flags(line), 110, subsequent_indent="  ") for line in part)
        for part in (remarks.source(target), notes)
    )
    return f"{above}\n\n{formatting.table(*remarks.comparison(terms))}\n\n{below}"
