"""The errors of native runs as another tool's reports, none of which `assay triage` may dismiss."""
from pathlib import Path

HERE = Path(__file__).resolve().parent


def report_of(batch, index, error, line):
    """A message and its line. What a helper has made is its callers' to lose, so such a leak is
    reported of the entry as a whole."""
    entry = batch.lines_of_entry(index)
    if error == "leak" and line not in entry:
        error, line = "leak in the entry", entry[1]
    rule = batch.programs[index].rule
    return (error if rule in ("lock", "memory") else f"{rule} {error}"), line


def write_reports(batch, folder):
    """Gives the file, and for each of its reports the index of its program."""
    truths = batch.ask([batch.question(index, fickle=True) for index in range(len(batch.programs))])
    reports = sorted({(index, *report_of(batch, index, *place))
                      for index, truth in enumerate(truths) if truth for place in truth.places})
    path = Path(folder, "reports.txt")
    path.write_text("".join("{}:{}:1: warning: {} [native]\n".format(*batch.place_of(line), message)
                            for _, message, line in reports))
    return path, [report[0] for report in reports]


def triage_command(assay, reports, entries, sources):
    return [str(assay), "triage", str(reports), "--strict", "--rules", str(HERE / "runtime.sm"),
            "--messages", str(HERE / "runtime.tsv"),
            *(word for entry in entries for word in ("--entry", entry)), *map(str, sources)]


def report_fault(batch, row):
    if row["verdict"] != "false":
        return None
    code = batch.lines[batch.line_of(row) - 1].strip()
    return "wrong dismissal", f"a run has {row['message']} at `{code}`, but {row['reason']}"
