"""Small C programs whose truth is known from running them, as a judge of Assay's verdicts.

    program     the tree of a program, and mutation
    layout      its text, in several files
    values      inputs, expressions, conditions and flags
    builder     names, variables and scopes
    shapes      control flow around resources that is correct by construction
    calls       the shapes in which helpers and their callers share the work
    unseen      the shapes in which a hidden body or a second thread changes memory
    routes      the ways through helpers by which one operation reaches its resource
    hooks       library functions behind function pointers
    locks, allocations   the two kinds of resource
    structures  what the next three share: types, late faults, steps in helpers
    owners, containers, references   the families of programs that build a structure
    draw        from a seed to a program
    native      the truth: the program compiled against runtime.c and run on every input
    triage      the errors of those runs as reports for `assay triage`
    judge       Assay's answers against the truth, and the reduction of a disagreement
"""
