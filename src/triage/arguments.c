#include "triage/arguments.h"

#include "base/intern.h"

/* Clang turns memcpy and memset into instructions. */
static bool is_call(const Function *function, const Instr *instr) {
    (void)function;
    return instr->op == OP_CALL || instr->op == OP_COPY || instr->op == OP_FILL;
}

uint32_t arguments_count_calls(const Function *function, Location place) {
    return function_count_at(function, place, is_call);
}

bool arguments_has_call_at(const Function *function, Location location) {
    vector_each (instr, &function->instrs)
        if (is_call(function, instr) && same_line(instr->location, location) &&
            instr->location.column == location.column)
            return true;
    return false;
}

/* The address of a variable is neither null nor freed. */
static bool may_be_bad_pointer(const Function *function, ValueId value) {
    const Instr *instr = ir_instr(function, value);
    if (!(instr->flags & INSTR_POINTER))
        return false;
    while (instr->op == OP_OFFSET)
        instr = ir_instr(function, ir_operand(function, instr, 0));
    return instr->op != OP_ADDRESS && instr->op != OP_ALLOCA;
}

/* `number` counts from 1. */
static bool is_always_dereferenced(const LibraryFunction *library, uint32_t number) {
    return library && !argument_in(library->optional, number - 1) &&
           (argument_in(library_used_arguments(library), number - 1) ||
            number == library->copy_to || number == library->copy_from ||
            number == library->fill_to);
}

static const char *call_gap(const Survey *survey, const Function *function, const Instr *call) {
    SymbolId callee = ir_callee(function, call);
    if (callee == NO_ID)
        return intern("the report may be about the call through a pointer on its line");
    for (uint32_t i = 1; i < call->operand_count; i++)
        if (may_be_bad_pointer(function, ir_operand(function, call, i)) &&
            !is_always_dereferenced(survey->code->symbols[callee].library, i))
            return intern_format("the report may be about argument %u of '%s', and only arguments "
                                 "that a described function always dereferences are checked",
                                 i, ir_symbol(survey->code->program, callee)->name);
    return NULL;
}

const char *arguments_gap(const Survey *survey, const Site *site) {
    if (site->meaning->use == POINTER_DEREFERENCED)
        return NULL;
    const Function *host = survey_body(survey, site->host);
    if (site->meaning->use == POINTER_PASSED && !arguments_count_calls(host, site->place))
        return intern_format("line %u has no call: the report is stale, or about a built-in",
                             site->place.line);
    const char *gap = NULL;
    bool entered = false;
    vector_each (instr, &host->instrs) {
        bool on_line = same_line(instr->location, site->place);
        entered |= on_line;
        /* A call that starts on an earlier line runs after the arguments that stand on this one. */
        bool encloses = entered && instr->location.line < site->place.line;
        if (!gap && instr->op == OP_CALL && (on_line || encloses))
            gap = call_gap(survey, host, instr);
    }
    return gap;
}
