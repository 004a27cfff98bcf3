"""Small C programs whose truth is known from running them, as a judge of Assay's verdicts.

    program     the tree of a program, its text, and mutation
    values      inputs, expressions, conditions and flags
    builder     names, variables and scopes
    shapes      control flow around resources that is correct by construction
    locks, allocations   the two kinds of resource
    draw        from a seed to a program
    native      the truth: the program compiled against runtime.c and run on every input
    judge       Assay's answers against the truth, and the reduction of a disagreement
"""
