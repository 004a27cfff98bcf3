#include "check/units/code_digest.h"

uint64_t code_digest_string(CodeHasher *hasher, const char *string) {
    uint64_t *known = map_at(&hasher->strings, map_pointer(string));
    if (!*known)
        *known = hash_string(string);
    return *known;
}

/* The lines that count from the first of them. Both are 0 for none. */
typedef struct {
    uint32_t first, last;
} Span;

static bool span_has(Span span, uint64_t line) {
    return span.first && span.first <= line && line <= span.last;
}

static uint64_t hash_line(Span span, uint64_t line) {
    return span_has(span, line) ? ~(line - span.first) : line;
}

static bool ends_program(const Instrumented *code, const Function *function, const Instr *instr) {
    SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
    return callee != NO_ID && code->symbols[callee].library &&
           code->symbols[callee].library->never_returns;
}

/* The values of the constants that only tell a failed assertion its __LINE__. */
static Map find_line_numbers(const Instrumented *code, const Function *function, Span span) {
    Map numbers = {0};
    for (uint32_t pass = 0; pass < 2; pass++)
        vector_each (instr, &function->instrs) {
            bool is_last_word = ends_program(code, function, instr);
            for (uint32_t i = 0; is_last_word != pass && i < instr->operand_count; i++) {
                const Instr *operand = ir_instr(function, ir_operand(function, instr, i));
                if (operand->op == OP_CONSTANT && span_has(span, operand->immediate))
                    map_put(&numbers, operand->immediate, is_last_word);
            }
        }
    return numbers;
}

static uint64_t hash_immediate(CodeHasher *hasher, const Instr *instr, Span span,
                               const Map *line_numbers) {
    if (instr->op == OP_ADDRESS)
        return hasher->of_use(hasher->owner, (SymbolId)instr->immediate);
    return instr->op == OP_CONSTANT && map_get(line_numbers, instr->immediate)
               ? hash_mix(OP_CONSTANT, hash_line(span, instr->immediate))
               : instr->immediate;
}

static uint64_t hash_text(CodeHasher *hasher, const char *text, Span span,
                          const Map *line_numbers) {
    uint64_t number = text && line_numbers->count ? strtoull(text, NULL, 10) : 0;
    return map_get(line_numbers, number) ? hash_line(span, number)
                                         : code_digest_string(hasher, text);
}

uint64_t code_digest(CodeHasher *hasher, const Function *function, bool may_move) {
    Location start = function->location;
    Span span = may_move ? (Span){start.line, function->end_line} : (Span){0};
    Map line_numbers = find_line_numbers(hasher->code, function, span);
    uint64_t digest = hash_mix(code_digest_string(hasher, function->name),
                               code_digest_string(hasher, start.file));
    digest = hash_mix(hash_mix(digest, hash_line(span, start.line)), start.column);
    digest = hash_mix(hash_mix(digest, hash_line(span, function->end_line)),
                      (function->variadic * 2U) + function->returns_boolean);
    vector_each (instr, &function->instrs) {
        Location at = instr->location;
        digest = hash_mix(digest, hash_immediate(hasher, instr, span, &line_numbers));
        digest = hash_mix(digest, map_pair((uint32_t)instr->op << 16 | instr->flags, instr->width));
        digest = hash_mix(digest, map_pair(instr->member, instr->expr) + instr->operand_count);
        digest =
            hash_mix(digest, at.file == start.file ? hash_line(span, at.line)
                                                   : code_digest_string(hasher, at.file) + at.line);
        digest = hash_mix(digest, at.column);
    }
    vector_each (operand, &function->operands)
        digest = hash_mix(digest, *operand);
    vector_each (edge, &function->edges)
        digest = hash_mix(digest, *edge);
    vector_each (expr, &function->exprs)
        digest = hash_mix(
            hash_mix(digest, hash_text(hasher, expr->text, span, &line_numbers) + expr->kind),
            map_pair(expr->left, expr->right));
    map_free(&line_numbers);
    return digest;
}
